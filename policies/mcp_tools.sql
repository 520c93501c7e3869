alter table lvng.mcp_tools enable row level security, force row level security;

create policy "members read the tools of MCP servers" on lvng.mcp_tools for select to lvng_request
using (customer_id = (select lvng_private.customer_id()) and (select lvng_private.may_see_catalog()));

-- Only definer functions write here.
grant select on lvng.mcp_tools to lvng_request;
