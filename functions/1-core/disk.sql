-- Raises disk_full unless Postgres can write a file. An update would not show that, because it reuses
-- space. With this little memory, the series goes to a temporary file of about 70 KB.
create or replace function lvng_private.probe_disk() returns void
language plpgsql set search_path = '' set work_mem = '64kB' as $$
begin
  perform count(*) from generate_series(1, 5000);
exception when configuration_limit_exceeded then
  -- temp_file_limit forbids the file, which says nothing of the disk.
  null;
end $$;

grant execute on function lvng_private.probe_disk to lvng_request;
