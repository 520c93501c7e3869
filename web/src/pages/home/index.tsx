import './home.css';
import { Check, KeyRound, Play, Workflow } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { api, LvngClient } from '../../data/api.ts';
import { graphql, rowsOf, useGraphql } from '../../data/graphql.ts';
import { refresh } from '../../data/queries.ts';
import { useTenant } from '../../data/tenant.ts';
import { Button, ButtonLink } from '../../ui/button.tsx';
import { Code, Json } from '../../ui/code.tsx';
import { Page, Section } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { firstCall } from '../keys/first-call.ts';

const HOME = graphql(`
  query Home($workspaceId: UUID!) {
    apiKeys(first: 100, condition: { revokedAt: null }) {
      totalCount
      nodes {
        lastUsedAt
      }
    }
    workflows(first: 1, condition: { workspaceId: $workspaceId }) {
      totalCount
    }
    workflowRuns(first: 1, condition: { workspaceId: $workspaceId }) {
      nodes {
        id
      }
    }
    approvals(first: 1, condition: { status: "pending" }) {
      totalCount
    }
    memberships(first: 1) {
      totalCount
    }
  }
`);

interface StepProps {
  title: string;
  about: string;
  isDone: boolean;
  action?: ReactNode;
  children?: ReactNode;
}

function Step({ title, about, isDone, action, children }: StepProps): ReactNode {
  return (
    <li>
      <span className="number">{isDone && <Check role="img" aria-label="Done" />}</span>
      <div className="stack">
        <div className="heading">
          <div>
            <h3>{title}</h3>
            <p className="muted">{about}</p>
          </div>
          {action}
        </div>
        {children}
      </div>
    </li>
  );
}

function Tile({
  href,
  count = 0,
  label,
}: {
  href: string;
  count?: number;
  label: string;
}): ReactNode {
  return (
    <Link className="card tile" href={href}>
      <span className="muted">{label}</span> <strong>{count.toLocaleString('en')}</strong>
    </Link>
  );
}

export default function HomePage(): ReactNode {
  const { me, workspace } = useTenant();
  const query = useGraphql(HOME, { workspaceId: workspace.id });
  const [key, setKey] = useState<string>();
  const [answer, setAnswer] = useState<unknown>();
  async function makeKey(): Promise<void> {
    setKey((await api.call('api_keys_create', { name: 'My first key' })).data.key ?? undefined);
    await refresh();
  }
  const call = async (): Promise<void> =>
    setAnswer(await new LvngClient({ url: location.origin, token: key }).call('me_get'));

  return (
    <Page
      title={`Welcome, ${me.displayName}`}
      about={`You are in the workspace ${workspace.name}, on the ${me.plan} plan.`}
    >
      <Loaded query={query}>
        {({ apiKeys, workflows, workflowRuns, approvals, memberships }) => (
          <>
            <div className="tiles">
              <Tile href="/workflows" label="Workflows" count={workflows?.totalCount} />
              <Tile href="/approvals" label="Waiting for approval" count={approvals?.totalCount} />
              <Tile href="/keys" label="API keys" count={apiKeys?.totalCount} />
              <Tile href="/members" label="Members" count={memberships?.totalCount} />
            </div>
            <Section title="Get started">
              <ol className="card steps">
                <Step
                  title="Make an API key"
                  about={
                    key
                      ? 'Copy it now. It will not be shown again.'
                      : 'Your programs send it with each request.'
                  }
                  isDone={Boolean(apiKeys?.totalCount)}
                  action={
                    !key && (
                      <Button
                        look={apiKeys?.totalCount ? 'plain' : 'primary'}
                        icon={KeyRound}
                        onClick={makeKey}
                      >
                        Make a key
                      </Button>
                    )
                  }
                >
                  {key && <Code label="Your API key" text={key} />}
                </Step>
                <Step
                  title="Call the API"
                  about="This asks who the key acts as."
                  isDone={
                    answer !== undefined || rowsOf(apiKeys).some(({ lastUsedAt }) => lastUsedAt)
                  }
                  action={
                    key && (
                      <Button look={answer ? 'plain' : 'primary'} icon={Play} onClick={call}>
                        Send it from here
                      </Button>
                    )
                  }
                >
                  <Code label="The call" text={firstCall(key)} />
                  {answer !== undefined && <Json label="The answer" value={answer} />}
                </Step>
                <Step
                  title="Run a workflow"
                  about="Start from an example, and watch each step run."
                  isDone={rowsOf(workflowRuns).length > 0}
                  action={
                    <ButtonLink href="/workflows" icon={Workflow}>
                      Open workflows
                    </ButtonLink>
                  }
                />
              </ol>
            </Section>
          </>
        )}
      </Loaded>
    </Page>
  );
}
