import type { TestApp } from 'lvng-server/testing';
import { createClient } from '../generated/client.ts';

/** A company with one of its staff, and two people who ask for help. */
export async function newCompany(app: TestApp) {
  const company = await app.createCustomer();
  const staff = createClient(await company.addUser('admin'));
  const requester = createClient(await company.addUser('member'));
  const neighbour = createClient(await company.addUser('member'));
  const open = async (subject: string, by = requester) =>
    (await by.call('tickets_create', { subject })).data;
  return { company, staff, requester, neighbour, open };
}
