// A device is a key of the kind `device`, so it is listed, changed and revoked under /api-keys.
import { z } from 'zod';
import { FINGERPRINT_HEADER, fingerprintIn } from '../../core/credentials/restrictions.ts';
import { hashSecret } from '../../core/credentials/secrets.ts';
import { sql } from '../../core/database/sql.ts';
import { forbidden, found, invalid } from '../../core/errors.ts';
import { defineOperation } from '../../core/operations/define.ts';
import { one, shownOnce, time, uuid } from '../../core/operations/envelopes.ts';
import { name } from '../../core/operations/fields.ts';
import { apiKey, scopeList } from './schemas.ts';
import { storeSecretAndMayCommit, newKeySecret } from './store.ts';

export const enrolDevice = defineOperation({
  name: 'devices_create',
  summary: 'Make the token that a device enrols with, by a heartbeat within 15 minutes',
  method: 'POST',
  path: '/api/v2/devices',
  access: { scope: 'session' },
  bodyFor: (names) => z.strictObject({ name, scopes: scopeList(names).default(['read']) }),
  statuses: [201],
  shownOnce: ['token'],
  output: one(apiKey.extend({ token: shownOnce })),
  async handler({ db, body }) {
    const { key: token, ...device } = await storeSecretAndMayCommit(
      db,
      { label: 'dev', graceSeconds: 0 },
      (prefix) => sql`
        insert into lvng.api_keys (key_prefix, name, kind, environment, scopes, expires_at)
        values (${prefix}, ${body.name}, 'device', 'live', ${body.scopes}, now() + interval '15 minutes')`,
    );
    return { success: true, data: { ...device, token } };
  },
});

const renewed = z.object({ id: uuid, version: z.int(), expires_at: time });

export const renewDevice = defineOperation({
  name: 'devices_heartbeat',
  summary: "Get a device's next token, which lasts 30 days",
  description: `It needs ${FINGERPRINT_HEADER}, which the first heartbeat binds the device to.`,
  method: 'POST',
  path: '/api/v2/devices/heartbeat',
  access: { scope: 'none', inWorkspace: true, forAgentKeys: true },
  shownOnce: ['token'],
  output: one(renewed.extend({ token: shownOnce })),
  async handler({ db, caller: { key, derivedScopes }, header }) {
    if (!key?.isDevice || derivedScopes) throw forbidden("This takes a device's own token");
    const fingerprint = fingerprintIn(header(FINGERPRINT_HEADER));
    if (!fingerprint) throw invalid(FINGERPRINT_HEADER, 'is required');
    const { secret: token, prefix } = newKeySecret('dev');
    const rows = await db.queryAndMayCommit<z.infer<typeof renewed>>(
      sql`select * from lvng_private.renew_device(${key.hash}, ${fingerprint}, ${hashSecret(token)}, ${prefix})`,
    );
    return { success: true, data: { ...found(rows, 'Device'), token } };
  },
});
