// Usage: LVNG_API_KEY=… npm run setup -- [URL that is told of new tickets]
import { createClient } from '../generated/client.ts';
import { addAssistant, announceTickets } from './setup.ts';

const { LVNG_API_URL: url = 'http://127.0.0.1:3000', LVNG_API_KEY: token } = process.env;
const admin = createClient({ url, token });
const webhookUrl = process.argv[2];

if (webhookUrl) console.log(`The webhook's secret: ${await announceTickets(admin, webhookUrl)}`);
await addAssistant(admin);
console.log(`Talk to the assistant at ${url}/agents`);
