import { defineOperation, refuse, sql, z } from 'lvng-server';

interface Ticket {
  id: string;
  number: number;
  subject: string;
  body: string;
  requester_id: string;
  merged_into_id: string | null;
}

export const merge = defineOperation({
  name: 'tickets_merge',
  summary: 'Merge a ticket into another of the same requester',
  description: 'Its comments and tags move to the other ticket, and it is closed.',
  method: 'POST',
  path: '/api/app/tickets/:id/merge',
  // It writes three tables, and a key reaches only those whose scope it has.
  access: { scope: 'write', adminsOnly: true },
  body: z.object({ into: z.uuid().toLowerCase() }),
  output: z.object({ id: z.uuid(), number: z.int(), moved_comments: z.int() }),
  async handler({ db, params: { id }, body: { into }, emit }) {
    if (id === into) throw refuse(400, 'A ticket cannot be merged into itself');
    // Locked in one order, two merges of the same tickets wait for each other and cannot cross.
    const tickets = await db.query<Ticket>(
      sql`select * from app.tickets where id in (${id}, ${into}) order by id for update`,
    );
    const source = tickets.find((ticket) => ticket.id === id);
    const target = tickets.find((ticket) => ticket.id === into);
    if (!source || !target) throw refuse(404, 'Ticket not found');
    if (source.merged_into_id || target.merged_into_id)
      throw refuse(409, 'One of the tickets has been merged already');
    // The other requester would otherwise read these comments.
    if (source.requester_id !== target.requester_id)
      throw refuse(409, 'The tickets have different requesters');

    const moved = await db.query(
      sql`update app.comments set ticket_id = ${into} where ticket_id = ${id} returning id`,
    );
    const note = `Merged #${source.number}: ${source.subject}\n\n${source.body}`.trim();
    await db.query(
      sql`insert into app.comments (ticket_id, body) values (${into}, left(${note}, 20000))`,
    );
    await db.query(sql`
      with removed as (delete from app.ticket_tags where ticket_id = ${id} returning tag_id)
      insert into app.ticket_tags (ticket_id, tag_id) select ${into}, tag_id from removed on conflict do nothing`);
    await db.query(
      sql`update app.tickets set status = 'closed', merged_into_id = ${into} where id = ${id}`,
    );
    await emit('ticket.merged', { id, into });
    return { id: into, number: target.number, moved_comments: moved.length };
  },
});
