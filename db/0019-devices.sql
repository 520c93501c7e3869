alter table lvng.api_keys
  drop constraint api_keys_kind_check,
  add constraint api_keys_kind_check check (kind in ('user', 'service', 'device'));

-- The SHA-256 of a device's X-Device-Fingerprint, from its first heartbeat on.
alter table lvng_private.api_key_secrets add column fingerprint bytea;
