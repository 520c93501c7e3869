alter table lvng_private.app_migrations add column is_deployed boolean not null default false;
