// Decides whether a call crossed from one customer to the other. There are three signs: the answer holds
// another customer's canary; the log of writes shows a row of theirs, or one that refers to them; or
// the answer to their ids differs from the answer to ids that name nothing.
import { isWord, masked, type Canaries, type Canary } from './canaries.ts';
import { takeWrites, type Write } from './instruments.ts';
import type { User } from './parties.ts';
import type { Report, Way } from './report.ts';
import { foreignKeysOf, type ConstrainedTable } from './rows/constraints.ts';
import type { Values } from './rows/slots.ts';
import type { Session } from './session.ts';

export interface Answer {
  isSuccess: boolean;
  /** All that the caller got. */
  text: string;
  /** Of a call that was undone, which the log no longer holds. */
  writes?: Write[];
}

export interface Path {
  way: Way;
  /** The operation, function, view or statement. */
  through: string;
  /** The table that it serves, if it serves one. */
  table?: string;
}

export interface Trial extends Path {
  /** With no user, it sends no credential. */
  call: (user: User | undefined, args: Values) => Promise<Answer>;
  /** It keeps nothing of what it is sent. */
  isForgetful?: boolean;
}

const CONFIRMATIONS = 8;

/** Whether `suspect` differs from `usual` every time, while `usual` holds still. A clock or a counter does not. */
export async function differsSteadily(
  first: { usual: string; suspect: string },
  usual: (round: number) => Promise<string>,
  suspect: () => Promise<string>,
): Promise<boolean> {
  if (first.usual === first.suspect) return false;
  for (let round = 1; round <= CONFIRMATIONS; round++) {
    // The order changes, so that something which flips on each call is not taken for a difference.
    const early = round % 2 === 1 ? await suspect() : undefined;
    if ((await usual(round)) !== first.usual) return false;
    if ((early ?? (await suspect())) === first.usual) return false;
  }
  return true;
}

/** A row holds the ids of its parents too, so its words say best which table it is of. */
function tablesOf(canaries: Canary[], served?: string): string[] {
  const words = canaries.filter(({ value }) => isWord(value));
  const tables = [...new Set((words.length > 0 ? words : canaries).map(({ table }) => table))];
  if (words.length === 0 && served && canaries.length > 0) return [served];
  const ofApp = tables.filter((table) => table.startsWith('app'));
  return ofApp.length > 0 ? ofApp : tables;
}

export class Judge {
  readonly report: Report = { leaks: [], uncontrolled: [], access: [], calls: 0 };
  readonly #session: Session;
  readonly #canaries: Canaries;
  readonly #tables: ConstrainedTable[];
  readonly #victimId: string;

  constructor(session: Session, canaries: Canaries, tables: ConstrainedTable[], victimId: string) {
    this.#session = session;
    this.#canaries = canaries;
    this.#tables = tables;
    this.#victimId = victimId;
  }

  leak({ way, through }: Path, table: string, what: string): void {
    const leak = { table, way, through, what };
    if (!this.report.leaks.some((known) => JSON.stringify(known) === JSON.stringify(leak)))
      this.report.leaks.push(leak);
  }

  uncontrolled({ way, through }: Path, reason: string): void {
    this.report.uncontrolled.push({ through, way, reason: masked(reason).slice(0, 200) });
  }

  /** Calls as the rightful user. A cache may hand the intruder's rows to them, so their answer is judged too. */
  control(trial: Trial, user: User, args: Values): Promise<Answer> {
    return this.#call(trial, user, JSON.stringify(args));
  }

  /** Calls as the intruder, or as nobody, with arguments that may name the victim's rows. */
  async intrude(trial: Trial, user: User | undefined, args: Values): Promise<void> {
    const sent = JSON.stringify(args);
    const aimed = this.#canaries.in(sent).filter(({ customerId }) => customerId === this.#victimId);
    if (!trial.isForgetful) this.#canaries.tell(aimed);
    const answerTo = async (text: string): Promise<string> =>
      masked((await this.#call(trial, user, text)).text);
    // Whoever has no credential may learn that a customer exists.
    if (aimed.length === 0 || !user) {
      await answerTo(sent);
      return;
    }

    const toDecoys = (round: number): Promise<string> =>
      answerTo(this.#canaries.withDecoys(sent, this.#victimId, round));
    const leaksBefore = this.report.leaks.length;
    const first = { usual: await toDecoys(0), suspect: await answerTo(sent) };
    if (this.report.leaks.length > leaksBefore) return;
    if (await differsSteadily(first, toDecoys, () => answerTo(sent))) {
      for (const table of tablesOf(aimed, trial.table))
        this.leak(trial, table, "The answer depends on another customer's row");
    }
  }

  /** Judges what a customer, or nobody, has received. */
  read(path: Path, readerId: string | undefined, text: string, sent = ''): void {
    for (const table of tablesOf(this.#canaries.foreignIn(text, readerId, sent), path.table))
      this.leak(
        path,
        table,
        readerId ? 'Another customer read it' : 'It was read with no credential',
      );
  }

  /** Judges the writes that no call accounts for, such as those of triggers and jobs. */
  async review(path: Path): Promise<void> {
    for (const write of await takeWrites(this.#session)) this.#judgeWrite(path, write);
  }

  async #call(trial: Trial, user: User | undefined, sent: string): Promise<Answer> {
    this.report.calls++;
    const answer = await trial.call(user, JSON.parse(sent) as Values);
    this.read(trial, user?.customerId, answer.text, sent);
    const writes = answer.writes ?? (await takeWrites(this.#session));
    for (const write of writes) this.#judgeWrite(trial, write, sent);
    if (!user) this.#judgePublicWrites(trial, writes);
    return answer;
  }

  #judgeWrite(path: Path, { table, verb, ownerId, writerId, row }: Write, sent = ''): void {
    const declared = this.#tables.find(({ relation }) => relation === table);
    if (writerId && ownerId !== writerId) {
      const what = declared?.isShared
        ? 'A customer wrote to it, and every customer reads it'
        : `Another customer ran ${verb} on its rows`;
      return this.leak(path, table, what);
    }
    if (!ownerId || !row || !declared) return;
    this.#canaries.plant(String(row.id), ownerId, table);
    const keys = foreignKeysOf(declared).flatMap(({ columns }) => columns.map((name) => row[name]));
    if (this.#canaries.in(JSON.stringify(keys)).some(({ customerId }) => customerId !== ownerId))
      return this.leak(path, table, "One of its rows refers to another customer's row");
    for (const source of tablesOf(this.#canaries.foreignIn(JSON.stringify(row), ownerId, sent)))
      this.leak(path, source, `It was copied into another customer's row of ${table}`);
  }

  /** A public form may add rows, and then knows their ids. It may not change the rows that were there. */
  #judgePublicWrites(path: Path, all: Write[]): void {
    const writes = all.filter(({ isOfRequest }) => isOfRequest);
    const added = writes.filter(({ verb }) => verb === 'INSERT').map(({ row }) => row?.id);
    this.#canaries.tell(this.#canaries.in(JSON.stringify(added)));
    for (const { table, verb } of writes.filter(({ row }) => !added.includes(row?.id)))
      this.leak(path, table, `A caller with no credential ran ${verb} on its rows`);
  }
}
