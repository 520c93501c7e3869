create policy "The staff tag tickets" on app.ticket_tags
using ((select app_private.is_staff()));
