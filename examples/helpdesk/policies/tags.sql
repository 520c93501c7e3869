create policy "The staff keep the tags" on app.tags
using ((select app_private.is_staff()));
