create or replace trigger touch before update on lvng.artifacts
for each row execute function lvng_private.touch();
