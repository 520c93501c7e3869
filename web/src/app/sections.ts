// The console's map. Each page's code is fetched when it is first opened.
import {
  BookOpen,
  Bot,
  Braces,
  Cable,
  Cpu,
  Database,
  House,
  KeyRound,
  Layers,
  Library,
  LockKeyhole,
  MessagesSquare,
  ScrollText,
  ShieldCheck,
  Stamp,
  Users,
  Webhook,
  Workflow,
  Wrench,
  type LucideIcon,
} from 'lucide-react';
import { lazy, type ComponentType } from 'react';

export interface Section {
  /** It also owns the addresses below this one. */
  path: string;
  label: string;
  icon: LucideIcon;
  Page: ComponentType;
  isForAdmins?: boolean;
  /** The menu leaves it out on a server that has no app. */
  isForApps?: boolean;
}

type Load = () => Promise<{ default: ComponentType }>;

function section(path: string, label: string, icon: LucideIcon, load: Load): Section {
  return { path, label, icon, Page: lazy(load) };
}
const forAdmins = (...details: Parameters<typeof section>): Section => ({
  ...section(...details),
  isForAdmins: true,
});

export const GROUPS: Record<string, Section[]> = {
  Work: [
    section('/', 'Home', House, () => import('../pages/home/index.tsx')),
    {
      ...section('/data', 'Data', Database, () => import('../pages/data/index.tsx')),
      isForApps: true,
    },
    section(
      '/conversations',
      'Conversations',
      MessagesSquare,
      () => import('../pages/conversations/index.tsx'),
    ),
  ],
  Automate: [
    section('/workflows', 'Workflows', Workflow, () => import('../pages/workflows/index.tsx')),
    section('/approvals', 'Approvals', Stamp, () => import('../pages/approvals.tsx')),
    section('/agents', 'Agents', Bot, () => import('../pages/agents/index.tsx')),
    section('/knowledge', 'Knowledge', Library, () => import('../pages/knowledge/index.tsx')),
    section('/models', 'Models', Cpu, () => import('../pages/models/index.tsx')),
    section('/tools', 'Tools', Wrench, () => import('../pages/tools/index.tsx')),
    section('/secrets', 'Secrets', LockKeyhole, () => import('../pages/secrets.tsx')),
  ],
  Connect: [
    section('/keys', 'API keys', KeyRound, () => import('../pages/keys/index.tsx')),
    forAdmins(
      '/integrations',
      'Integrations',
      Cable,
      () => import('../pages/integrations/index.tsx'),
    ),
    forAdmins('/webhooks', 'Webhooks', Webhook, () => import('../pages/webhooks/index.tsx')),
    section('/reference', 'API reference', BookOpen, () => import('../pages/reference/index.tsx')),
    section('/explorer', 'GraphQL explorer', Braces, () => import('../pages/explorer.tsx')),
  ],
  Govern: [
    section('/members', 'Members', Users, () => import('../pages/members/index.tsx')),
    section('/workspaces', 'Workspaces', Layers, () => import('../pages/workspaces.tsx')),
    section('/policies', 'Policies', ShieldCheck, () => import('../pages/policies.tsx')),
    forAdmins('/audit-log', 'Audit log', ScrollText, () => import('../pages/audit-log.tsx')),
  ],
};
