alter table lvng.mcp_servers enable row level security, force row level security;

create policy "members read MCP servers, and use them in any workspace" on lvng.mcp_servers for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see_catalog()));

create policy "admins add, change and delete MCP servers" on lvng.mcp_servers to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_administer()));

grant select, delete, insert (name, slug, description, type, config), update (name, slug, description, type, config)
on lvng.mcp_servers to lvng_request;
