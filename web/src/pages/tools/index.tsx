import type { ReactNode } from 'react';
import { useRoute } from 'wouter';
import { useTenant } from '../../data/tenant.ts';
import { Page, Tabs } from '../../ui/page.tsx';
import { NewButton } from '../../ui/row-buttons.tsx';
import { HttpTools, ToolDialog } from './http-tools.tsx';
import { McpDialog, McpServers } from './mcp-servers.tsx';

const TABS = [
  { href: '/tools', label: 'HTTP tools' },
  { href: '/tools/mcp', label: 'MCP servers' },
];

export default function ToolsPage(): ReactNode {
  const [isMcp] = useRoute('/tools/mcp');
  const NewDialog = isMcp ? McpDialog : ToolDialog;
  return (
    <Page
      title="Tools"
      about="Your own actions, for agents and workflows. Policies govern each call."
      actions={
        useTenant().isAdmin && (
          <NewButton
            what={isMcp ? 'MCP server' : 'tool'}
            dialog={(close) => <NewDialog onClose={close} />}
          />
        )
      }
    >
      <Tabs tabs={TABS} />
      {isMcp ? <McpServers /> : <HttpTools />}
    </Page>
  );
}
