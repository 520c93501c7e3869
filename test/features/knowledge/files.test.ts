import { once } from 'node:events';
import { request } from 'node:http';
import { deflateSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { newColleague } from '../../support/people.ts';
import { newReceiver } from '../../support/receiver.ts';
import { serverForFile, serverForTest } from '../../support/server.ts';
import { docxOf, newLibrary, pdfOf, rawPdf, sendFile } from './scene.ts';

const server = await serverForFile();

async function textOf(name: string, content: string | Uint8Array, on = server) {
  const file = await (await newLibrary(on)).add(name, content);
  const passages = await on.database.query(
    'select content from lvng.knowledge_passages where file_id = $1 order by number',
    [file.id],
  );
  expect(file.passage_count).toBe(passages.length);
  return file.status === 'ready'
    ? passages.map(({ content }) => content).join('|')
    : `failed: ${file.error}`;
}

const run = (text: string) => `<w:r><w:t>${text}</w:t></w:r>`;
const cell = (text: string) => `<w:tc><w:p>${run(text)}</w:p></w:tc>`;

test.for([
  ['notes.md', '# Refunds\n\nWithin 30 days.\n', '# Refunds\n\nWithin 30 days.'],
  ['README', 'No extension\0 here', 'No extension  here'],
  [
    'prices.csv',
    'item,price\n"Tea, green",4\n\nCoffee,\n',
    'item: Tea, green; price: 4\n\nitem: Coffee',
  ],
  ['PRICES.CSV', 'Prices;\nitem;price\nTea;4,50\n', 'Prices\n\nitem: Tea; price: 4,50'],
  ['excel.csv', 'sep=|\nitem|price\nTea|4\n', 'item: Tea; price: 4'],
  [
    'page.html',
    '<title>Help</title><style>p{}</style><script>hidden()</script><h2>Q&amp;A</h2><p>Re<b>fund</b>s\n take<br>5 days<table><tr><td>a<td>b</table>',
    'Help\n\n## Q&A\n\nRefunds take\n5 days\n\na b',
  ],
  ['old.html', Buffer.from('<meta charset="iso-8859-2"><p>\xa3\xf3d\xbc', 'latin1'), 'Łódź'],
  [
    'russian.txt',
    Buffer.from(
      'c2eee7e2f0e0f220e4e5ede5e320e7e0ede8ece0e5f220effff2fc20f0e0e1eef7e8f520e4ede5e9',
      'hex',
    ),
    'Возврат денег занимает пять рабочих дней',
  ],
  [
    'gbk.txt',
    Buffer.from(
      '526566756e6420706f6c696379206f66207468652073686f703a20ced2c3c7b5c4cdcbbfeed5feb2dfcac7c8fdcaaeccecc4dac8abb6eecdcbbfeea3acc7ebc1aacfb5bfcdb7fea1a3',
      'hex',
    ),
    'Refund policy of the shop: 我们的退款政策是三十天内全额退款，请联系客服。',
  ],
  [
    'shift-jis.txt',
    Buffer.from(
      '938c8b9e834983748342835882cc89638bc68e9e8ad482cd8be38e9e82a982e78cdc8e9e82dc82c582c582b78142',
      'hex',
    ),
    '東京オフィスの営業時間は九時から五時までです。',
  ],
  ['terms.pdf', await pdfOf(['First page', 'Café page']), 'First page\n\nCafé page'],
  ['no-printing.pdf', await pdfOf(['Open to read'], { ownerPassword: 'owner' }), 'Open to read'],
  ['japanese.pdf', rawPdf(Buffer.from('BT /F 12 Tf 50 700 Td <67714eac> Tj ET')), '東京'],
  [
    'terms.docx',
    docxOf(
      `<w:p><w:pPr><w:pStyle w:val="Heading1"/></w:pPr>${run('Terms')}</w:p>
       <w:p>${run('Re')}${run('funds &amp; more')}<w:del><w:r><w:delText>gone</w:delText></w:r></w:del></w:p>
       <w:tbl><w:tr>${cell('Tea')}${cell('4')}</w:tr></w:tbl>`,
    ),
    '# Terms\n\nRefunds & more\n\nTea 4',
  ],
] as const)('%s gives its text', async ([name, content, text]) => {
  expect(await textOf(name, content)).toBe(text);
});

describe.for([
  ['menu.txt', 'Café “crème”\ncosts 4 €\n'],
  ['menu.csv', 'dish,price\nCafé “crème”,4 €\n'],
])('%s', ([name, text]) => {
  test('gives the same text with a byte-order mark, as UTF-16, as Windows-1252 and with CRLF', async () => {
    const windows = text.replace('“', '\x93').replace('”', '\x94').replace('€', '\x80');
    const [clean, ...others] = await Promise.all(
      [
        text,
        `\uFEFF${text}`,
        Buffer.from(`\uFEFF${text}`, 'utf16le'),
        Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
        Buffer.from(text, 'utf16le'),
        Buffer.from(windows, 'latin1'),
        text.replaceAll('\n', '\r\n'),
      ].map((content) => textOf(name, content)),
    );
    expect(clean).toMatch(/Café “crème”.*4 €/s);
    expect(others).toEqual(others.map(() => clean));
  });
});

/** The same archive, whose directory gives this size for its one part. */
function declaring(size: number, archive: Buffer) {
  archive.writeUInt32LE(size, archive.lastIndexOf('PK\x01\x02') + 24);
  return archive;
}

test.for([
  ['cut.pdf', (await pdfOf(['Text'])).subarray(0, 200), 'The PDF is corrupt'],
  [
    'locked.pdf',
    await pdfOf(['Text'], { userPassword: 'user', ownerPassword: 'owner' }),
    'is encrypted',
  ],
  ['scan.pdf', await pdfOf(['']), 'If it is scanned'],
  ['text.docx', 'Not an archive', 'is corrupt'],
  ['locked.docx', Buffer.from('d0cf11e0a1b11ae1'.padEnd(1024, '0'), 'hex'), 'is encrypted'],
  ['bomb.docx', docxOf(' '.repeat(201 * 2 ** 20)), 'unpacks to more than 200 MB'],
  ['lying-bomb.docx', declaring(1000, docxOf(run('a'.repeat(5_000_000)))), 'is corrupt'],
  [
    'photo.txt',
    Buffer.from(Array.from({ length: 999 }, (_, index) => (index * 7) % 256)),
    'binary data',
  ],
  ['open-quote.csv', 'a,b\n"1,2\n3,4\n', 'The CSV file is corrupt. Quote Not Closed'],
  [
    'wide.csv',
    `${'h'.repeat(100_000)},b\n${'1,2\n'.repeat(1000)}`,
    'more than 60 million characters',
  ],
  ['blank.html', '<script>only()</script>', 'has no text'],
] as const)('%s fails with its reason', async ([name, content, reason]) => {
  const outcome = await textOf(name, content);
  expect(outcome).toMatch(/^failed: /);
  expect(outcome).toContain(reason);
});

test('a file that takes too much memory or time fails, and the next is read', async () => {
  const small = await serverForTest({ LVNG_INDEXING_MEMORY_MB: '256' });
  const bomb = rawPdf(
    deflateSync(deflateSync(Buffer.alloc(300 * 2 ** 20, ' '), { level: 1 })),
    '/Filter [/FlateDecode /FlateDecode]',
  );
  expect(await textOf('bomb.pdf', bomb, small)).toContain(
    'more than the limit of 256 MB of memory',
  );
  expect(await textOf('next.txt', 'Fine', small)).toBe('Fine');

  const hasty = await serverForTest({ LVNG_INDEXING_TIMEOUT_MS: '1' });
  expect(await textOf('slow.txt', 'Fine', hasty)).toContain(
    'longer than the limit of 0.001 seconds',
  );
});

test('a long file is cut into passages that lose nothing, and its bytes are not kept', async () => {
  const sentences = Array.from(
    { length: 60_000 },
    (_, index) => `This is sentence number ${index} of it.`,
  );
  const passages = (await textOf('long.txt', sentences.join(' '))).split('|');
  expect(passages.join(' ')).toBe(sentences.join(' '));
  expect(passages.filter((passage) => passage.length > 1200 || !passage.endsWith('.'))).toEqual([]);
  expect(await server.database.query('select from lvng_private.knowledge_uploads')).toEqual([]);
});

test('an upload that cannot be taken is refused with its cause, and leaves nothing', async () => {
  const { owner, base, path } = await newLibrary(server);
  const form = owner.with({ 'content-type': 'multipart/form-data; boundary=b' });
  const part =
    '--b\r\nContent-Disposition: form-data; name="file"; filename="a.txt"\r\n\r\ntext\r\n';
  const answers = [
    await sendFile(owner, base.id, 'big.txt', Buffer.alloc(50 * 2 ** 20 + 1, 'a')),
    await sendFile(owner, base.id, 'photo.png', 'x', 'image/png'),
    await sendFile(owner, base.id, 'empty.txt', ''),
    await form.post(`${path}/files`, part),
    await form.post(`${path}/files`, `${part}${part}--b--\r\n`),
    await owner.with({ 'content-type': 'multipart/form-data' }).post(`${path}/files`, 'x'),
    await owner.post(`${path}/files`),
  ];
  expect(answers.map(({ status, body }) => `${status} ${body.message}`)).toEqual([
    '413 The file is over the limit of 50 MB',
    '415 file must be Markdown, text, CSV, HTML, PDF or DOCX',
    '400 file is empty',
    '400 body is cut short, or is not valid multipart/form-data',
    '400 body must hold one file: send each in a request of its own',
    '400 body is cut short, or is not valid multipart/form-data',
    '400 file is required, as multipart/form-data',
  ]);
  expect(await owner.read(`${path}/files`)).toEqual([]);
});

test('an indexed file is announced, found under its name, and gone once it is deleted', async () => {
  const { owner, base, path, add, search } = await newLibrary(server);
  const receiver = await newReceiver();
  await owner.create('/developer/webhooks', { url: receiver.url, events: ['knowledge.indexed'] });
  const file = await add('Rückgabe 规则.md', 'Parcels come back within 30 days.');
  await receiver.awaitRequests(1);
  expect(receiver.bodies()).toMatchObject([
    { event: 'knowledge.indexed', data: { id: file.id, knowledge_base_id: base.id } },
  ]);
  expect(await search('parcel')).toMatchObject([
    { title: 'Rückgabe 规则.md', file_id: file.id, passage: 1 },
  ]);
  expect(await owner.read(path)).toMatchObject({ file_count: 1, passage_count: 1 });

  await owner.ok('DELETE', `${path}/files/${file.id}`);
  expect(await search('parcel')).toEqual([]);
  expect(await owner.read(path)).toMatchObject({ file_count: 0, passage_count: 0 });
});

test('a repeat under one Idempotency-Key stores the file once', async () => {
  const { owner, base } = await newLibrary(server);
  const send = (text: string) =>
    sendFile(owner.with({ 'idempotency-key': 'k' }), base.id, 'a.txt', text);
  const [first, again, other] = [await send('one'), await send('one'), await send('two')];
  expect([again.body.data.id, other.status]).toEqual([first.body.data.id, 409]);
});

test('files wait their turn, also behind one that is deleted or whose uploader is removed', async () => {
  const { owner, base, path, settled } = await newLibrary(server);
  const member = await newColleague(owner);
  const sent = await atOnce(6, (index) => sendFile(owner, base.id, `${index}.txt`, 'Text'));
  const orphan = await sendFile(member, base.id, 'orphan.txt', 'Text');
  await owner.ok('DELETE', `/members/${member.id}`);
  const [deleted, ...kept] = sent.map(({ body }) => body.data.id);
  await owner.ok('DELETE', `${path}/files/${deleted}`);

  for (const id of kept) expect((await settled(id)).status).toBe('ready');
  expect(await settled(orphan.body.data.id)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('was removed'),
  });
});

test("an upload that stalls holds up none of the customer's others, and their memory is bounded", async () => {
  const { owner, base, path } = await newLibrary(server);
  /** It announces the largest size, and sends only a beginning. */
  async function stall() {
    const upload = request(`${server.url}/api/v2${path}/files`, {
      method: 'POST',
      headers: {
        ...owner.headers,
        'content-type': 'multipart/form-data; boundary=b',
        'content-length': 50 * 2 ** 20,
        expect: '100-continue',
      },
    }).on('error', () => {});
    onTestFinished(() => void upload.destroy());
    await once(upload, 'continue');
    upload.write('--b\r\n');
    await owner.read('/me');
    return upload;
  }
  const [first] = [await stall(), await stall()];
  expect((await sendFile(owner, base.id, 'a.txt', 'Small')).status).toBe(201);

  // This one is refused as soon as it is read, which it is not while there is no room for it.
  const third = request(`${server.url}/api/v2${path}/files`, {
    method: 'POST',
    headers: { ...owner.headers, 'content-type': 'multipart/form-data' },
  });
  let status: number;
  const answered = once(third, 'response').then(
    ([response]) => (status = response.resume().statusCode),
  );
  third.write('x');
  third.end();
  expect((await sendFile(owner, base.id, 'b.txt', 'Small')).status).toBe(201);
  expect(status).toBeUndefined();
  first.destroy();
  expect(await answered).toBe(400);
});
