// Written by `lvng generate`. It has no dependency, and runs in browsers and in Node.js.
/* eslint-disable */

export { createClient, LvngError };
export type { LvngAppClient, LvngFilter, LvngListState, LvngLiveList, LvngRow, LvngTableName };
export type { Input as LvngInput, Output as LvngOutput, OperationName as LvngOperationName };

interface Operations {
  /**
   * Who is calling, and in which customer.
   */
  me_get: {
    input: Record<string, never>;
    output: {
      success: true;
      data: Me;
    };
  };
  /**
   * Change your display name or your default customer.
   */
  me_update: {
    input: {
      display_name?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      default_customer_id?: string;
    };
    output: {
      success: true;
      data: Me;
    };
  };
  /**
   * Create a workspace; a missing slug is made from the name.
   */
  workspaces_create: {
    input: {
      name: string;
      slug?: string | null;
      description?: string | null;
      settings?: {
        [k: string]: unknown;
      } | null;
      enabled?: boolean | null;
    };
    output: {
      success: true;
      workspace: Workspace;
    };
  };
  /**
   * List workspaces, oldest first.
   */
  workspaces_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      workspaces: Workspace[];
      count: number;
      pagination: Pagination;
    };
  };
  /**
   * Delete a workspace with all that is in it, and the keys confined to it.
   */
  workspaces_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a workspace.
   */
  workspaces_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      workspace: Workspace;
    };
  };
  /**
   * Change a workspace.
   */
  workspaces_update: {
    input: {
      id: string;
      name?: string;
      slug?: string;
      description?: string | null;
      settings?: {
        [k: string]: unknown;
      };
      enabled?: boolean;
    };
    output: {
      success: true;
      workspace: Workspace;
    };
  };
  /**
   * List the customer's members, oldest first.
   */
  members_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Member[];
      pagination: Pagination;
    };
  };
  /**
   * Remove a member, which revokes their keys and takes them out of their conversations.
   */
  members_remove: {
    input: {
      userId: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Change a member's role.
   */
  members_update: {
    input: {
      userId: string;
      role: 'owner' | 'admin' | 'member';
    };
    output: {
      success: true;
      data: Member;
    };
  };
  /**
   * Join the customer that invited you, and make it your default.
   */
  invitations_accept: {
    input: {
      token: string;
    };
    output: {
      success: true;
      data: {
        customer_id: string;
        customer_name: string;
        user_id: string;
        role: 'owner' | 'admin' | 'member';
      };
    };
  };
  /**
   * Invite someone; with an email, only that address can accept.
   */
  invitations_create: {
    input: {
      email?: string | null;
      /**
       * Default: `"member"`.
       */
      role?: ('owner' | 'admin' | 'member') | null;
      expires_in_days?: number;
    };
    output: {
      success: true;
      data: {
        id: string;
        email: string | null;
        role: 'owner' | 'admin' | 'member';
        created_by: string;
        created_at: string;
        expires_at: string;
        accepted_at: string | null;
        /**
         * Shown once: null in an idempotent replay.
         */
        token: string | null;
        /**
         * Shown once: null in an idempotent replay.
         */
        invite_link: string | null;
      };
    };
  };
  /**
   * List invitations, newest first.
   */
  invitations_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Invitation[];
      pagination: Pagination;
    };
  };
  /**
   * Withdraw an invitation.
   */
  invitations_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Who changed what in the last 90 days, newest first.
   */
  audit_log_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      action?: string;
      resource_type?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      resource_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      actor_id?: string;
    };
    output: {
      success: true;
      data: AuditEntry[];
      pagination: Pagination;
    };
  };
  /**
   * The limits that apply to the caller, and how much of each is used.
   */
  rate_limits_get: {
    input: Record<string, never>;
    output: {
      success: true;
      data: {
        plan: string;
        limits: {
          /**
           * A group of routes, or `key`.
           */
          name: string;
          window: 'minute' | 'hour' | 'day';
          limit: number;
          used: number;
          remaining: number;
          reset_at: string;
        }[];
      };
    };
  };
  /**
   * Make an API key.
   */
  api_keys_create: {
    input: {
      name: string;
      /**
       * @minItems 1
       * @maxItems 100
       */
      scopes?: (
        | 'admin'
        | 'read'
        | 'write'
        | 'execute'
        | 'actions:read'
        | 'actions:write'
        | 'actions:execute'
        | 'agents:read'
        | 'agents:write'
        | 'agents:execute'
        | 'artifacts:read'
        | 'artifacts:write'
        | 'artifacts:execute'
        | 'comments:read'
        | 'comments:write'
        | 'comments:execute'
        | 'conversations:read'
        | 'conversations:write'
        | 'conversations:execute'
        | 'integrations:read'
        | 'integrations:write'
        | 'integrations:execute'
        | 'knowledge:read'
        | 'knowledge:write'
        | 'knowledge:execute'
        | 'members:read'
        | 'members:write'
        | 'members:execute'
        | 'models:read'
        | 'models:write'
        | 'models:execute'
        | 'tags:read'
        | 'tags:write'
        | 'tags:execute'
        | 'ticket_tags:read'
        | 'ticket_tags:write'
        | 'ticket_tags:execute'
        | 'tickets:read'
        | 'tickets:write'
        | 'tickets:execute'
        | 'webhooks:read'
        | 'webhooks:write'
        | 'webhooks:execute'
        | 'workflows:read'
        | 'workflows:write'
        | 'workflows:execute'
        | 'workspaces:read'
        | 'workspaces:write'
        | 'workspaces:execute'
      )[];
      /**
       * Default: `"user"`.
       */
      kind?: ('user' | 'service') | null;
      /**
       * Default: `"live"`.
       */
      environment?: ('live' | 'test') | null;
      workspace_id?: string | null;
      allowed_ips?: string[] | null;
      allowed_origins?: string[] | null;
      rate_limit_per_minute?: number | null;
      allowed_agent_ids?: string[] | null;
      /**
       * Default: `"identified"`.
       */
      identity_mode?: ('anonymous' | 'identified' | 'required') | null;
      end_user_limit_per_minute?: number | null;
      expires_in_days?: number | null;
    };
    output: {
      success: true;
      data: {
        id: string;
        name: string;
        kind: 'user' | 'service' | 'device';
        environment: 'live' | 'test';
        key_prefix: string;
        scopes: string[];
        /**
         * Who the key acts as. For a service key, its own id.
         */
        user_id: string;
        created_by: string;
        workspace_id: string | null;
        allowed_ips: string[];
        allowed_origins: string[];
        rate_limit_per_minute: number | null;
        allowed_agent_ids: string[];
        identity_mode: 'anonymous' | 'identified' | 'required';
        end_user_limit_per_minute: number | null;
        version: number;
        expires_at: string | null;
        revoked_at: string | null;
        last_used_at: string | null;
        created_at: string;
        updated_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        key: string | null;
      };
    };
  };
  /**
   * List your keys, newest first; an admin gets all of the customer's.
   */
  api_keys_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      include_revoked?: boolean;
    };
    output: {
      success: true;
      data: ApiKey[];
      pagination: Pagination;
    };
  };
  /**
   * Get a key, without its secret.
   */
  api_keys_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: ApiKey;
    };
  };
  /**
   * Revoke a key, at once and on every server.
   */
  api_keys_revoke: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Change a key's name, scopes, restrictions or expiry.
   */
  api_keys_update: {
    input: {
      id: string;
      name?: string;
      /**
       * @minItems 1
       * @maxItems 100
       */
      scopes?: (
        | 'admin'
        | 'read'
        | 'write'
        | 'execute'
        | 'actions:read'
        | 'actions:write'
        | 'actions:execute'
        | 'agents:read'
        | 'agents:write'
        | 'agents:execute'
        | 'artifacts:read'
        | 'artifacts:write'
        | 'artifacts:execute'
        | 'comments:read'
        | 'comments:write'
        | 'comments:execute'
        | 'conversations:read'
        | 'conversations:write'
        | 'conversations:execute'
        | 'integrations:read'
        | 'integrations:write'
        | 'integrations:execute'
        | 'knowledge:read'
        | 'knowledge:write'
        | 'knowledge:execute'
        | 'members:read'
        | 'members:write'
        | 'members:execute'
        | 'models:read'
        | 'models:write'
        | 'models:execute'
        | 'tags:read'
        | 'tags:write'
        | 'tags:execute'
        | 'ticket_tags:read'
        | 'ticket_tags:write'
        | 'ticket_tags:execute'
        | 'tickets:read'
        | 'tickets:write'
        | 'tickets:execute'
        | 'webhooks:read'
        | 'webhooks:write'
        | 'webhooks:execute'
        | 'workflows:read'
        | 'workflows:write'
        | 'workflows:execute'
        | 'workspaces:read'
        | 'workspaces:write'
        | 'workspaces:execute'
      )[];
      workspace_id?: string | null;
      allowed_ips?: string[] | null;
      allowed_origins?: string[] | null;
      rate_limit_per_minute?: number | null;
      allowed_agent_ids?: string[] | null;
      /**
       * Default: `"identified"`.
       */
      identity_mode?: ('anonymous' | 'identified' | 'required') | null;
      end_user_limit_per_minute?: number | null;
      expires_in_days?: number | null;
    };
    output: {
      success: true;
      data: ApiKey;
    };
  };
  /**
   * Give a key a new secret; the old one works for the grace period.
   */
  api_keys_rotate: {
    input: {
      id: string;
      /**
       * Default: `0`.
       */
      grace_seconds?: number | null;
    };
    output: {
      success: true;
      data: {
        id: string;
        name: string;
        kind: 'user' | 'service' | 'device';
        environment: 'live' | 'test';
        key_prefix: string;
        scopes: string[];
        /**
         * Who the key acts as. For a service key, its own id.
         */
        user_id: string;
        created_by: string;
        workspace_id: string | null;
        allowed_ips: string[];
        allowed_origins: string[];
        rate_limit_per_minute: number | null;
        allowed_agent_ids: string[];
        identity_mode: 'anonymous' | 'identified' | 'required';
        end_user_limit_per_minute: number | null;
        version: number;
        expires_at: string | null;
        revoked_at: string | null;
        last_used_at: string | null;
        created_at: string;
        updated_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        key: string | null;
      };
    };
  };
  /**
   * A key's requests by day.
   */
  api_keys_usage: {
    input: {
      id: string;
      /**
       * Ending with `to`, or today. Default: 7.
       */
      days?: number;
      from?: string;
      to?: string;
    };
    output: {
      success: true;
      data: {
        key_id: string;
        days: number;
        from: string;
        to: string;
        total_requests: number;
        last_used_at: string | null;
        /**
         * Requests on each UTC day, from `from` to `to`.
         */
        sparkline: number[];
      };
    };
  };
  /**
   * Sign one GET, which then needs no other credential for up to 5 minutes.
   */
  auth_signed_url: {
    input: {
      path: string;
      /**
       * Default: `300`.
       */
      expires_in?: number | null;
    };
    output: {
      success: true;
      data: {
        /**
         * Seconds.
         */
        expires_in: number;
        expires_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        url: string | null;
      };
    };
  };
  /**
   * Trade a key for a token that lasts 15 minutes, with the same scopes or fewer.
   */
  auth_token: {
    input: {
      scopes?:
        | (
            | 'admin'
            | 'read'
            | 'write'
            | 'execute'
            | 'actions:read'
            | 'actions:write'
            | 'actions:execute'
            | 'agents:read'
            | 'agents:write'
            | 'agents:execute'
            | 'artifacts:read'
            | 'artifacts:write'
            | 'artifacts:execute'
            | 'comments:read'
            | 'comments:write'
            | 'comments:execute'
            | 'conversations:read'
            | 'conversations:write'
            | 'conversations:execute'
            | 'integrations:read'
            | 'integrations:write'
            | 'integrations:execute'
            | 'knowledge:read'
            | 'knowledge:write'
            | 'knowledge:execute'
            | 'members:read'
            | 'members:write'
            | 'members:execute'
            | 'models:read'
            | 'models:write'
            | 'models:execute'
            | 'tags:read'
            | 'tags:write'
            | 'tags:execute'
            | 'ticket_tags:read'
            | 'ticket_tags:write'
            | 'ticket_tags:execute'
            | 'tickets:read'
            | 'tickets:write'
            | 'tickets:execute'
            | 'webhooks:read'
            | 'webhooks:write'
            | 'webhooks:execute'
            | 'workflows:read'
            | 'workflows:write'
            | 'workflows:execute'
            | 'workspaces:read'
            | 'workspaces:write'
            | 'workspaces:execute'
          )[]
        | null;
    };
    output: {
      success: true;
      data: {
        /**
         * Seconds.
         */
        expires_in: number;
        expires_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        access_token: string | null;
        token_type: 'Bearer';
        scopes: string[];
      };
    };
  };
  /**
   * Check a credential, and tell what it stands for; a bad one gets 401.
   */
  auth_verify: {
    input: Record<string, never>;
    output: {
      success: true;
      data: {
        valid: true;
        auth_method: 'jwt' | 'per_user_api_key' | 'service_api_key';
        user_id: string;
        email: string | null;
        customer_id: string | null;
        role: ('owner' | 'admin' | 'member') | null;
        key_id: string | null;
        /**
         * Null for a JWT, which only its role binds.
         */
        scopes: string[] | null;
        /**
         * The one that a key is confined to.
         */
        workspace_id: string | null;
        expires_at: string | null;
      };
    };
  };
  /**
   * Make the token that a device enrols with, by a heartbeat within 15 minutes.
   */
  devices_create: {
    input: {
      name: string;
      /**
       * @minItems 1
       * @maxItems 100
       */
      scopes?: (
        | 'admin'
        | 'read'
        | 'write'
        | 'execute'
        | 'actions:read'
        | 'actions:write'
        | 'actions:execute'
        | 'agents:read'
        | 'agents:write'
        | 'agents:execute'
        | 'artifacts:read'
        | 'artifacts:write'
        | 'artifacts:execute'
        | 'comments:read'
        | 'comments:write'
        | 'comments:execute'
        | 'conversations:read'
        | 'conversations:write'
        | 'conversations:execute'
        | 'integrations:read'
        | 'integrations:write'
        | 'integrations:execute'
        | 'knowledge:read'
        | 'knowledge:write'
        | 'knowledge:execute'
        | 'members:read'
        | 'members:write'
        | 'members:execute'
        | 'models:read'
        | 'models:write'
        | 'models:execute'
        | 'tags:read'
        | 'tags:write'
        | 'tags:execute'
        | 'ticket_tags:read'
        | 'ticket_tags:write'
        | 'ticket_tags:execute'
        | 'tickets:read'
        | 'tickets:write'
        | 'tickets:execute'
        | 'webhooks:read'
        | 'webhooks:write'
        | 'webhooks:execute'
        | 'workflows:read'
        | 'workflows:write'
        | 'workflows:execute'
        | 'workspaces:read'
        | 'workspaces:write'
        | 'workspaces:execute'
      )[];
    };
    output: {
      success: true;
      data: {
        id: string;
        name: string;
        kind: 'user' | 'service' | 'device';
        environment: 'live' | 'test';
        key_prefix: string;
        scopes: string[];
        /**
         * Who the key acts as. For a service key, its own id.
         */
        user_id: string;
        created_by: string;
        workspace_id: string | null;
        allowed_ips: string[];
        allowed_origins: string[];
        rate_limit_per_minute: number | null;
        allowed_agent_ids: string[];
        identity_mode: 'anonymous' | 'identified' | 'required';
        end_user_limit_per_minute: number | null;
        version: number;
        expires_at: string | null;
        revoked_at: string | null;
        last_used_at: string | null;
        created_at: string;
        updated_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        token: string | null;
      };
    };
  };
  /**
   * Get a device's next token, which lasts 30 days.
   */
  devices_heartbeat: {
    input: Record<string, never>;
    output: {
      success: true;
      data: {
        id: string;
        version: number;
        expires_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        token: string | null;
      };
    };
  };
  /**
   * Start a conversation; a second direct one with the same person returns the first.
   */
  conversations_create: {
    input: {
      conversation_type: 'direct' | 'group' | 'project';
      /**
       * @minItems 1
       * @maxItems 1000
       *
       * Items: A UUID. A prefix such as `usr_` is ignored.
       */
      member_ids: string[];
      name?: string | null;
      description?: string | null;
      project_id?: string | null;
      parent_message_id?: string | null;
      member_types?: {
        [k: string]: 'user' | 'twin' | 'agent';
      } | null;
      settings?: {
        [k: string]: unknown;
      } | null;
    };
    output: {
      success: true;
      data: Conversation;
    };
  };
  /**
   * List the conversations that you are in, last active first.
   */
  conversations_list: {
    input: {
      type?: 'direct' | 'group' | 'project';
      /**
       * Only those with unread messages.
       */
      unread?: boolean;
      /**
       * Include archived ones.
       */
      archived?: boolean;
      /**
       * Default: 20. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Conversation[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a conversation as its admin, or leave it as a member.
   */
  conversations_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
      deleted?: true;
      left?: true;
    };
  };
  /**
   * Get a conversation and its members.
   */
  conversations_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: {
        id: string;
        name: string | null;
        conversation_type: 'direct' | 'group' | 'project' | 'channel';
        description: string | null;
        project_id: string | null;
        parent_message_id: string | null;
        settings: {
          [k: string]: unknown;
        };
        is_archived: boolean;
        member_count: number;
        /**
         * Messages by others that the caller has not marked as read.
         */
        unread_count: number;
        created_by: string;
        created_at: string;
        updated_at: string;
        members: ConversationMember[];
      };
    };
  };
  /**
   * Change or archive a conversation, as its admin.
   */
  conversations_update: {
    input: {
      id: string;
      name?: string | null;
      description?: string | null;
      is_archived?: boolean;
      settings?: {
        [k: string]: unknown;
      };
    };
    output: {
      success: true;
      data: Conversation;
    };
  };
  /**
   * List a conversation's messages, newest first.
   */
  conversation_messages_list: {
    input: {
      id: string;
      cursor?: string;
      /**
       * Default: 50. At most 200 are returned.
       */
      limit?: number;
      offset?: number;
      /**
       * Only the replies to this message.
       */
      parent_message_id?: string;
    };
    output: {
      success: true;
      data: Message[];
      pagination: {
        /**
         * Unlike `offset`, it is not upset by new messages.
         */
        cursor: string | null;
        hasMore: boolean;
        total: number;
        limit: number;
        offset: number;
      };
    };
  };
  /**
   * Send a message, as the caller.
   */
  conversation_messages_send: {
    input: {
      id: string;
      content: string;
      /**
       * Default: `"user"`.
       */
      message_type?: string | null;
      parent_message_id?: string | null;
      metadata?: {
        [k: string]: unknown;
      } | null;
    };
    output: {
      success: true;
      data: Message;
    };
  };
  /**
   * Add a member; adding one who is in already changes nothing.
   */
  conversation_members_add: {
    input: {
      id: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      member_id: string;
      /**
       * Default: `"user"`.
       */
      member_type?: ('user' | 'twin' | 'agent') | null;
    };
    output: {
      success: true;
      added: true;
      member_id: string;
    };
  };
  /**
   * Remove yourself, or as the conversation's admin, another member.
   */
  conversation_members_remove: {
    input: {
      id: string;
      memberId: string;
    };
    output: {
      success: true;
      removed: true;
      member_id: string;
    };
  };
  /**
   * Mark messages as read, all of them or none.
   */
  read_receipts_create: {
    input: {
      id: string;
      /**
       * @minItems 1
       * @maxItems 1000
       *
       * Items: A UUID. A prefix such as `usr_` is ignored.
       */
      message_ids: string[];
    };
    output: {
      success: true;
      marked_read: number;
    };
  };
  /**
   * Create a channel; its creator is its admin.
   */
  channels_create: {
    input: {
      name: string;
      topic?: string | null;
      workspace_id?: string | null;
      /**
       * Default: `"public"`.
       */
      channel_type?: ('public' | 'private') | null;
      member_ids?: string[] | null;
    };
    output: {
      success: true;
      channel: Channel;
    };
  };
  /**
   * List the public channels and the private ones that you are in, oldest first.
   */
  channels_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
      channel_type?: 'public' | 'private';
    };
    output: {
      success: true;
      channels: Channel[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a channel and its messages, as its admin or the customer's.
   */
  channels_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a channel.
   */
  channels_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      channel: Channel;
    };
  };
  /**
   * Change a channel, as its admin or the customer's.
   */
  channels_update: {
    input: {
      id: string;
      name?: string;
      topic?: string | null;
      is_archived?: boolean;
      /**
       * It is fixed: another value is refused.
       */
      channel_type?: 'public' | 'private';
    };
    output: {
      success: true;
      channel: Channel;
    };
  };
  /**
   * Send a message to a channel or a conversation, as the caller.
   */
  messages_create: {
    input: {
      /**
       * Of a channel, or of any other conversation.
       */
      channel_id: string;
      content: string;
      /**
       * Default: `"user"`.
       */
      message_type?: string | null;
      parent_message_id?: string | null;
      metadata?: {
        [k: string]: unknown;
      } | null;
    };
    output: {
      success: true;
      data: Message;
    };
  };
  /**
   * List a channel's messages, or one thread's, newest first.
   */
  messages_list: {
    input: {
      /**
       * Of a channel, or of any other conversation.
       */
      channel_id: string;
      cursor?: string;
      /**
       * Default: 50. At most 200 are returned.
       */
      limit?: number;
      offset?: number;
      /**
       * Only the replies to this message.
       */
      parent_message_id?: string;
    };
    output: {
      success: true;
      data: Message[];
      pagination: {
        /**
         * Unlike `offset`, it is not upset by new messages.
         */
        cursor: string | null;
        hasMore: boolean;
        total: number;
        limit: number;
        offset: number;
      };
    };
  };
  /**
   * Delete a message, as its author; its replies stay.
   */
  messages_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a message.
   */
  messages_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: Message;
    };
  };
  /**
   * Edit a message, as its author.
   */
  messages_update: {
    input: {
      id: string;
      content?: string;
      metadata?: {
        [k: string]: unknown;
      };
    };
    output: {
      success: true;
      data: Message;
    };
  };
  /**
   * Create an artifact.
   */
  artifacts_create: {
    input: {
      title: string;
      content: string;
      /**
       * Free text, such as `report`.
       */
      type: string;
      /**
       * Default: `"draft"`.
       */
      status?: ('draft' | 'published' | 'archived') | null;
      metadata?: {
        [k: string]: unknown;
      } | null;
      workspace_id?: string | null;
    };
    output: {
      success: true;
      data: Artifact;
    };
  };
  /**
   * List artifacts, newest first.
   */
  artifacts_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
      type?: string;
      status?: 'draft' | 'published' | 'archived';
    };
    output: {
      success: true;
      data: Artifact[];
      pagination: Pagination;
    };
  };
  /**
   * Delete an artifact.
   */
  artifacts_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get an artifact.
   */
  artifacts_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: Artifact;
    };
  };
  /**
   * Change an artifact, or move it to another workspace.
   */
  artifacts_update: {
    input: {
      id: string;
      title?: string;
      content?: string;
      /**
       * Free text, such as `report`.
       */
      type?: string;
      status?: 'draft' | 'published' | 'archived';
      metadata?: {
        [k: string]: unknown;
      };
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
    };
    output: {
      success: true;
      data: Artifact;
    };
  };
  /**
   * The statuses and the limits of artifacts.
   */
  artifacts_meta: {
    input: Record<string, never>;
    output: {
      success: true;
      data: {
        statuses: string[];
        limits: {
          [k: string]: number;
        };
      };
    };
  };
  /**
   * Add an endpoint that events are posted to.
   */
  webhooks_create: {
    input: {
      url: string;
      /**
       * @minItems 1
       * @maxItems 100
       */
      events: string[];
      description?: string | null;
      enabled?: boolean | null;
      /**
       * One is made when this is left out.
       */
      secret?: string | null;
    };
    output: {
      success: true;
      data: {
        id: string;
        url: string;
        events: string[];
        description: string | null;
        enabled: boolean;
        /**
         * Set when the server has disabled it.
         */
        disabled_reason: string | null;
        /**
         * Whoever last saved it. It gets the events that they may read.
         */
        actor_id: string;
        created_at: string;
        updated_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        secret: string | null;
      };
    };
  };
  /**
   * List webhooks, newest first.
   */
  webhooks_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Webhook[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a webhook and its delivery log.
   */
  webhooks_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a webhook, without its secret.
   */
  webhooks_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: Webhook;
    };
  };
  /**
   * Change, disable or enable a webhook; from then on it acts as you.
   */
  webhooks_update: {
    input: {
      id: string;
      url?: string;
      /**
       * @minItems 1
       * @maxItems 100
       */
      events?: string[];
      description?: string | null;
      enabled?: boolean;
    };
    output: {
      success: true;
      data: Webhook;
    };
  };
  /**
   * Give a webhook a new secret; for the grace period, both sign.
   */
  webhooks_rotate_secret: {
    input: {
      id: string;
      /**
       * Default: `86400`.
       */
      grace_seconds?: number | null;
      /**
       * One is made when this is left out.
       */
      secret?: string | null;
    };
    output: {
      success: true;
      data: {
        id: string;
        url: string;
        events: string[];
        description: string | null;
        enabled: boolean;
        /**
         * Set when the server has disabled it.
         */
        disabled_reason: string | null;
        /**
         * Whoever last saved it. It gets the events that they may read.
         */
        actor_id: string;
        created_at: string;
        updated_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        secret: string | null;
        previous_secret_expires_at: string | null;
      };
    };
  };
  /**
   * A webhook's deliveries of the last 30 days, newest first.
   */
  webhook_deliveries_list: {
    input: {
      id: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      status?: 'pending' | 'succeeded' | 'failed';
      event?: string;
    };
    output: {
      success: true;
      data: {
        id: string;
        webhook_id: string;
        /**
         * The `webhook-id` that the receiver gets.
         */
        event_id: string;
        event: string;
        status: 'pending' | 'succeeded' | 'failed';
        attempts: number;
        response_status: number | null;
        error: string | null;
        attempt_log: {
          at: string;
          duration_ms: number;
          response_status: number | null;
          error: string | null;
        }[];
        next_attempt_at: string | null;
        delivered_at: string | null;
        created_at: string;
        /**
         * Null when you may not read the event, or it has left the log.
         */
        payload: {
          [k: string]: unknown;
        } | null;
      }[];
      pagination: Pagination;
    };
  };
  /**
   * Send a delivery again now, under the same id.
   */
  webhook_deliveries_retry: {
    input: {
      id: string;
      deliveryId: string;
    };
    output: {
      success: true;
      data: WebhookDelivery;
    };
  };
  /**
   * Queue a `webhook.test` event for this endpoint alone.
   */
  webhooks_test: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: WebhookDelivery;
    };
  };
  /**
   * Create a workflow.
   */
  workflows_create: {
    input: {
      name: string;
      description?: string | null;
      /**
       * `{nodes, edges?, inputs?}`. `inputs` is a JSON Schema. An edge is `{source, target, branch?}`; with none, nodes run in order. A node is `{id, type, config, retry?, timeout_seconds?}`. The types, with their config: `start {variables}`, `end {fields}`, `transform {fields: {name: expression}}`, `set_state {variables: {name: expression}}`, `condition {branches: [{name, when}]}` (its edges are those names and `else`), `while_loop {when}` (edges `body`, which leads back, and `done`), `approval {prompt}` (edges `approved` and `rejected`), `wait {seconds or until}`, `http {method, url, headers, body}`, `agent {agent or model, prompt, output_schema?}`, and `integration`, whose node names an `action` and whose config is its arguments. Expressions are CEL over the run's inputs and the fields of the previous node's output. Other text takes `{{expression}}`.
       */
      definition: {
        [k: string]: unknown;
      };
      /**
       * Default: `"1.0.0"`.
       */
      version?: string | null;
      /**
       * Default: `"active"`.
       */
      status?: ('active' | 'archived') | null;
      workspace_id?: string | null;
      /**
       * Save the definition without making it live.
       */
      draft?: boolean | null;
    };
    output: {
      success: true;
      workflow: {
        id: string;
        customer_id: string;
        workspace_id: string;
        name: string;
        description: string | null;
        /**
         * A label of your own.
         */
        version: string;
        status: 'active' | 'archived';
        /**
         * The live one. Null while there are only drafts.
         */
        revision: number | null;
        latest_revision: number;
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * The live one, or the newest draft while there is none.
         */
        definition: {
          [k: string]: unknown;
        };
        /**
         * When a definition was saved: what will fail as things stand.
         */
        warnings?: string[];
      };
      /**
       * When a definition was saved: what will fail as things stand.
       */
      warnings?: string[];
    };
  };
  /**
   * List workflows, newest first.
   */
  workflows_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      status?: 'active' | 'archived';
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
    };
    output: {
      success: true;
      workflows: WorkflowSummary[];
      /**
       * The same as `workflows`.
       */
      data: WorkflowSummary[];
      count: number;
      pagination: Pagination;
    };
  };
  /**
   * Delete a workflow with its runs, schedules and triggers.
   */
  workflows_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
      message: string;
    };
  };
  /**
   * Get a workflow and its definition.
   */
  workflows_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      workflow: {
        id: string;
        customer_id: string;
        workspace_id: string;
        name: string;
        description: string | null;
        /**
         * A label of your own.
         */
        version: string;
        status: 'active' | 'archived';
        /**
         * The live one. Null while there are only drafts.
         */
        revision: number | null;
        latest_revision: number;
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * The live one, or the newest draft while there is none.
         */
        definition: {
          [k: string]: unknown;
        };
        /**
         * When a definition was saved: what will fail as things stand.
         */
        warnings?: string[];
      };
      /**
       * When a definition was saved: what will fail as things stand.
       */
      warnings?: string[];
    };
  };
  /**
   * Change a workflow; a definition becomes its next revision.
   */
  workflows_update: {
    input: {
      id: string;
      name?: string;
      description?: string | null;
      version?: string;
      status?: 'active' | 'archived';
      /**
       * `{nodes, edges?, inputs?}`. `inputs` is a JSON Schema. An edge is `{source, target, branch?}`; with none, nodes run in order. A node is `{id, type, config, retry?, timeout_seconds?}`. The types, with their config: `start {variables}`, `end {fields}`, `transform {fields: {name: expression}}`, `set_state {variables: {name: expression}}`, `condition {branches: [{name, when}]}` (its edges are those names and `else`), `while_loop {when}` (edges `body`, which leads back, and `done`), `approval {prompt}` (edges `approved` and `rejected`), `wait {seconds or until}`, `http {method, url, headers, body}`, `agent {agent or model, prompt, output_schema?}`, and `integration`, whose node names an `action` and whose config is its arguments. Expressions are CEL over the run's inputs and the fields of the previous node's output. Other text takes `{{expression}}`.
       */
      definition?: {
        [k: string]: unknown;
      };
      /**
       * Save the definition without making it live.
       */
      draft?: boolean | null;
      /**
       * It is fixed: another value is refused.
       */
      workspace_id?: string;
    };
    output: {
      success: true;
      workflow: {
        id: string;
        customer_id: string;
        workspace_id: string;
        name: string;
        description: string | null;
        /**
         * A label of your own.
         */
        version: string;
        status: 'active' | 'archived';
        /**
         * The live one. Null while there are only drafts.
         */
        revision: number | null;
        latest_revision: number;
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * The live one, or the newest draft while there is none.
         */
        definition: {
          [k: string]: unknown;
        };
        /**
         * When a definition was saved: what will fail as things stand.
         */
        warnings?: string[];
      };
      /**
       * When a definition was saved: what will fail as things stand.
       */
      warnings?: string[];
    };
  };
  /**
   * The schemas of a workflow's inputs and outputs.
   */
  workflows_schema: {
    input: {
      id: string;
    };
    output: {
      success: true;
      schema: {
        inputs: {
          [k: string]: unknown;
        };
        outputs: {
          [k: string]: unknown;
        };
      };
    };
  };
  /**
   * Get one revision and its definition.
   */
  workflow_revisions_get: {
    input: {
      id: string;
      number: string;
    };
    output: {
      success: true;
      data: {
        workflow_id: string;
        revision: number;
        is_live: boolean;
        /**
         * It has never been live.
         */
        draft: boolean;
        created_by: string;
        created_at: string;
        published_at: string | null;
        definition: {
          [k: string]: unknown;
        };
      };
    };
  };
  /**
   * List a workflow's revisions, newest first.
   */
  workflow_revisions_list: {
    input: {
      id: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: {
        workflow_id: string;
        revision: number;
        is_live: boolean;
        /**
         * It has never been live.
         */
        draft: boolean;
        created_by: string;
        created_at: string;
        published_at: string | null;
      }[];
      pagination: Pagination;
    };
  };
  /**
   * Make the newest revision live, or the one named.
   */
  workflows_publish: {
    input: {
      id: string;
      revision?: number | null;
    };
    output: {
      success: true;
      workflow: {
        id: string;
        customer_id: string;
        workspace_id: string;
        name: string;
        description: string | null;
        /**
         * A label of your own.
         */
        version: string;
        status: 'active' | 'archived';
        /**
         * The live one. Null while there are only drafts.
         */
        revision: number | null;
        latest_revision: number;
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * The live one, or the newest draft while there is none.
         */
        definition: {
          [k: string]: unknown;
        };
        /**
         * When a definition was saved: what will fail as things stand.
         */
        warnings?: string[];
      };
      /**
       * When a definition was saved: what will fail as things stand.
       */
      warnings?: string[];
      /**
       * The same as `workflow`.
       */
      data: {
        id: string;
        customer_id: string;
        workspace_id: string;
        name: string;
        description: string | null;
        /**
         * A label of your own.
         */
        version: string;
        status: 'active' | 'archived';
        /**
         * The live one. Null while there are only drafts.
         */
        revision: number | null;
        latest_revision: number;
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * The live one, or the newest draft while there is none.
         */
        definition: {
          [k: string]: unknown;
        };
        /**
         * When a definition was saved: what will fail as things stand.
         */
        warnings?: string[];
      };
    };
  };
  /**
   * Save an earlier revision's definition as a new one, and make that live.
   */
  workflows_rollback: {
    input: {
      id: string;
      revision: number;
    };
    output: {
      success: true;
      workflow: {
        id: string;
        customer_id: string;
        workspace_id: string;
        name: string;
        description: string | null;
        /**
         * A label of your own.
         */
        version: string;
        status: 'active' | 'archived';
        /**
         * The live one. Null while there are only drafts.
         */
        revision: number | null;
        latest_revision: number;
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * The live one, or the newest draft while there is none.
         */
        definition: {
          [k: string]: unknown;
        };
        /**
         * When a definition was saved: what will fail as things stand.
         */
        warnings?: string[];
      };
      /**
       * When a definition was saved: what will fail as things stand.
       */
      warnings?: string[];
      /**
       * The same as `workflow`.
       */
      data: {
        id: string;
        customer_id: string;
        workspace_id: string;
        name: string;
        description: string | null;
        /**
         * A label of your own.
         */
        version: string;
        status: 'active' | 'archived';
        /**
         * The live one. Null while there are only drafts.
         */
        revision: number | null;
        latest_revision: number;
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * The live one, or the newest draft while there is none.
         */
        definition: {
          [k: string]: unknown;
        };
        /**
         * When a definition was saved: what will fail as things stand.
         */
        warnings?: string[];
      };
    };
  };
  /**
   * Start a run; with `wait`, answer 200 once it has ended, or 202 when it pauses or a minute has passed.
   */
  workflows_execute: {
    input: {
      id: string;
      wait?: boolean;
      inputs?: {
        [k: string]: unknown;
      } | null;
      /**
       * The live one when left out. A draft may be named.
       */
      revision?: number | null;
      /**
       * Runs of yours with the same one share a `history`.
       */
      session_id?: string | null;
    };
    output: {
      success: true;
      run: Run;
      data: Run;
    };
  };
  /**
   * Get a run and its steps.
   */
  workflow_runs_get: {
    input: {
      id: string;
      runId: string;
    };
    output: {
      success: true;
      run: Run;
    };
  };
  /**
   * End a run; no later step of it runs.
   */
  workflow_runs_terminate: {
    input: {
      id: string;
      runId: string;
    };
    output: {
      success: true;
      message: string;
    };
  };
  /**
   * List a workflow's runs, newest first.
   */
  workflow_runs_list: {
    input: {
      id: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      status?: 'running' | 'pending_approval' | 'completed' | 'failed' | 'terminated';
      /**
       * One of your own.
       */
      session_id?: string;
    };
    output: {
      success: true;
      runs: RunSummary[];
      count: number;
      pagination: Pagination;
    };
  };
  /**
   * Have a failed run go on from the node that failed, as you.
   */
  workflow_runs_retry: {
    input: {
      id: string;
      runId: string;
    };
    output: {
      success: true;
      run: Run;
      data: Run;
    };
  };
  /**
   * A run's progress as server-sent events, from its start or from Last-Event-ID, until it ends.
   */
  workflow_runs_events: {
    input: {
      id: string;
      runId: string;
      /**
       * In place of Last-Event-ID.
       */
      after?: number;
    };
    output: string;
    streams: true;
  };
  /**
   * Decide to approve a held action, or an approval node's question.
   */
  approvals_approve: {
    input: {
      id: string;
      comment?: string | null;
    };
    output: {
      success: true;
      data: Approval;
    };
  };
  /**
   * Decide to approve what a run waits for: the node named, else the oldest question.
   */
  workflow_runs_approve: {
    input: {
      id: string;
      runId: string;
      comment?: string | null;
      node_id?: string | null;
    };
    output: {
      success: true;
      run: Run;
      data: Run;
    };
  };
  /**
   * List the approvals that wait, oldest first, or those of another status.
   */
  approvals_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      status?: 'pending' | 'approved' | 'rejected' | 'cancelled';
    };
    output: {
      success: true;
      data: Approval[];
      pagination: Pagination;
    };
  };
  /**
   * Decide to reject a held action, or an approval node's question.
   */
  approvals_reject: {
    input: {
      id: string;
      comment?: string | null;
    };
    output: {
      success: true;
      data: Approval;
    };
  };
  /**
   * Decide to reject what a run waits for: the node named, else the oldest question.
   */
  workflow_runs_reject: {
    input: {
      id: string;
      runId: string;
      comment?: string | null;
      node_id?: string | null;
    };
    output: {
      success: true;
      run: Run;
      data: Run;
    };
  };
  /**
   * Run a workflow on an event, or when a secret URL is posted to.
   */
  workflow_triggers_create: {
    input: {
      id: string;
      type: 'event' | 'webhook';
      event?:
        | (
            | 'message.created'
            | 'message.updated'
            | 'message.deleted'
            | 'member.joined'
            | 'member.left'
            | 'workflow.started'
            | 'workflow.completed'
            | 'workflow.failed'
            | 'approval.requested'
            | 'agent.started'
            | 'agent.completed'
            | 'agent.error'
            | 'escalation.created'
            | 'knowledge.indexed'
            | 'ingest.received'
            | 'comment.created'
            | 'comment.updated'
            | 'comment.deleted'
            | 'tag.created'
            | 'tag.updated'
            | 'tag.deleted'
            | 'ticket_tag.created'
            | 'ticket_tag.updated'
            | 'ticket_tag.deleted'
            | 'ticket.created'
            | 'ticket.updated'
            | 'ticket.deleted'
            | 'ticket.merged'
          )
        | null;
      /**
       * An expression over the run's inputs. It runs only when that is true.
       */
      when?: string | null;
      enabled?: boolean | null;
    };
    output: {
      success: true;
      data: {
        id: string;
        workflow_id: string;
        type: 'event' | 'webhook';
        event: string | null;
        when: string | null;
        enabled: boolean;
        /**
         * Why it started no run when it last should have.
         */
        last_error: string | null;
        /**
         * Whoever last saved it, or took it over by changing what it runs.
         */
        actor_id: string;
        created_at: string;
        updated_at: string;
        /**
         * Shown once: null in an idempotent replay.
         */
        url: string | null;
      };
    };
  };
  /**
   * List a workflow's triggers, oldest first.
   */
  workflow_triggers_list: {
    input: {
      id: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Trigger[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a trigger; its URL stops working.
   */
  workflow_triggers_delete: {
    input: {
      id: string;
      triggerId: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a trigger, without its URL.
   */
  workflow_triggers_get: {
    input: {
      id: string;
      triggerId: string;
    };
    output: {
      success: true;
      data: Trigger;
    };
  };
  /**
   * Change a trigger; from then on it acts as you.
   */
  workflow_triggers_update: {
    input: {
      id: string;
      triggerId: string;
      event?:
        | 'message.created'
        | 'message.updated'
        | 'message.deleted'
        | 'member.joined'
        | 'member.left'
        | 'workflow.started'
        | 'workflow.completed'
        | 'workflow.failed'
        | 'approval.requested'
        | 'agent.started'
        | 'agent.completed'
        | 'agent.error'
        | 'escalation.created'
        | 'knowledge.indexed'
        | 'ingest.received'
        | 'comment.created'
        | 'comment.updated'
        | 'comment.deleted'
        | 'tag.created'
        | 'tag.updated'
        | 'tag.deleted'
        | 'ticket_tag.created'
        | 'ticket_tag.updated'
        | 'ticket_tag.deleted'
        | 'ticket.created'
        | 'ticket.updated'
        | 'ticket.deleted'
        | 'ticket.merged';
      /**
       * An expression over the run's inputs. It runs only when that is true.
       */
      when?: string | null;
      enabled?: boolean;
    };
    output: {
      success: true;
      data: Trigger;
    };
  };
  /**
   * Start the run of a webhook trigger; the body is the run's inputs.
   */
  workflow_triggers_post: {
    input: {
      token: string;
    };
    output: {
      success: true;
      data: {
        /**
         * Null when `when` is false.
         */
        run_id: string | null;
        workflow_id: string;
      };
    };
  };
  /**
   * Have a model draft a workflow from a description in words.
   */
  workflows_parse: {
    input: {
      /**
       * What the workflow is to do.
       */
      instruction?: string;
      /**
       * In place of `instruction`.
       */
      description?: string;
      context?: {
        /**
         * Actions to prefer. They need not exist yet.
         */
        availableTools?: string[] | null;
      } | null;
      /**
       * A name or an id. Default: the default model.
       */
      model?: string | null;
      /**
       * Whose connections the warnings are about. Default: your own.
       */
      workspace_id?: string | null;
    };
    output: {
      success: true;
      workflow: {
        type: 'generated';
        name: string;
        description: string;
        /**
         * The definition's nodes.
         */
        steps: {
          [k: string]: unknown;
        }[];
        /**
         * The model's own, from 0 to 1.
         */
        confidence: number;
        source: 'ai-generated';
        valid: boolean;
        /**
         * Why it is not valid.
         */
        errors: string[];
        /**
         * What will fail as things stand.
         */
        warnings: string[];
        /**
         * It can be saved as it is. Null unless `valid`.
         */
        definition: {
          [k: string]: unknown;
        } | null;
        /**
         * When the text names one.
         */
        schedule: {
          cron_expression: string;
          timezone: string;
        } | null;
      };
      /**
       * It can be saved as it is. Null unless `valid`.
       */
      definition: {
        [k: string]: unknown;
      } | null;
      /**
       * When the text names one.
       */
      schedule: {
        cron_expression: string;
        timezone: string;
      } | null;
      parseTimeMs: number;
    };
  };
  /**
   * Run a workflow at the times of a cron expression.
   */
  workflow_schedules_create: {
    input: {
      id: string;
      cron_expression: string;
      /**
       * Default: `"UTC"`.
       */
      timezone?: string | null;
      inputs?: {
        [k: string]: unknown;
      } | null;
      /**
       * Default: `"skip"`.
       */
      missed_execution_policy?: ('skip' | 'run_immediately' | 'queue') | null;
      enabled?: boolean | null;
    };
    output: {
      success: true;
      schedule: Schedule;
    };
  };
  /**
   * List all of a workflow's schedules, oldest first.
   */
  workflow_schedules_list: {
    input: {
      id: string;
    };
    output: {
      success: true;
      schedules: Schedule[];
      count: number;
    };
  };
  /**
   * Delete a schedule.
   */
  workflow_schedules_delete: {
    input: {
      id: string;
      scheduleId: string;
    };
    output: {
      success: true;
      message: string;
    };
  };
  /**
   * Change a schedule; from then on it acts as you.
   */
  workflow_schedules_update: {
    input: {
      id: string;
      scheduleId: string;
      cron_expression?: string;
      timezone?: string;
      inputs?: {
        [k: string]: unknown;
      };
      enabled?: boolean;
      missed_execution_policy?: 'skip' | 'run_immediately' | 'queue';
    };
    output: {
      success: true;
      schedule: Schedule;
    };
  };
  /**
   * Connect a workspace to a platform.
   */
  platform_integrations_create: {
    input: {
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id: string;
      platform: 'discord' | 'slack' | 'teams';
      /**
       * The platform's credentials. They are never shown.
       */
      config?: {
        [k: string]: unknown;
      } | null;
      enabled?: boolean | null;
    };
    output: {
      integration: PlatformIntegration;
    };
  };
  /**
   * List the integrations of all workspaces, newest first.
   */
  platform_integrations_list: {
    input: Record<string, never>;
    output: {
      integrations: PlatformIntegration[];
    };
  };
  /**
   * Delete an integration and its channels; synced messages stay.
   */
  platform_integrations_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get an integration, with its credentials masked.
   */
  platform_integrations_get: {
    input: {
      id: string;
    };
    output: {
      integration: PlatformIntegration;
    };
  };
  /**
   * Enable or disable an integration, or change keys of its config; null removes a key.
   */
  platform_integrations_update: {
    input: {
      id: string;
      /**
       * The platform's credentials. They are never shown.
       */
      config?: {
        [k: string]: unknown;
      } | null;
      enabled?: boolean;
    };
    output: {
      integration: PlatformIntegration;
    };
  };
  /**
   * Try the stored config against the platform.
   */
  platform_integrations_test: {
    input: {
      id: string;
    };
    output: {
      success: boolean;
      /**
       * What to fix.
       */
      error?: string;
    };
  };
  /**
   * List an integration's known channels, by name.
   */
  platform_channels_list: {
    input: {
      id: string;
    };
    output: {
      channels: PlatformChannel[];
    };
  };
  /**
   * Fetch the platform's channels; those already known keep their settings.
   */
  platform_channels_sync: {
    input: {
      id: string;
    };
    output: {
      success: true;
      channelCount: number;
      channels: {
        id: string;
        name: string;
        type: string;
        topic: string | null;
        serverId: string | null;
      }[];
    };
  };
  /**
   * Map a channel to a conversation, and choose how they sync; the sync then acts as you.
   */
  platform_channels_update: {
    input: {
      channelId: string;
      auto_sync_messages?: boolean;
      sync_direction?: ('inbound' | 'outbound' | 'both') | null;
      lvng_conversation_id?: string | null;
    };
    output: {
      channel: PlatformChannel;
    };
  };
  /**
   * Make the key that a bridge posts to /v2/ingest with; it replaces the integration's last.
   */
  platform_integrations_create_key: {
    input: {
      id: string;
    };
    output: {
      /**
       * Shown once: null in an idempotent replay.
       */
      api_key: string | null;
      api_key_created_at: string;
      message: string;
    };
  };
  /**
   * Revoke the integration's key.
   */
  platform_integrations_revoke_key: {
    input: {
      id: string;
    };
    output: {
      success: true;
      message: string;
    };
  };
  /**
   * Replace the secret that a bridge signs with, and show the new one.
   */
  platform_integrations_rotate_secret: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: {
        /**
         * Shown once: null in an idempotent replay.
         */
        webhook_secret: string | null;
      };
    };
  };
  /**
   * With an integration's lvng_plat_ key: takes a bridge's message, or other JSON as an event.
   */
  ingest_create: {
    input: Record<string, never>;
    output: {
      success: true;
      data: {
        /**
         * `created`, `edited`, `deleted`, `duplicate`, `ignored`, `not_synced` or `event`.
         */
        result: string;
        /**
         * Of the `ingest.received` event.
         */
        event_id?: string;
      };
    };
  };
  /**
   * Takes a platform's signed events, and a bridge's posts signed with the webhook secret.
   */
  platform_events_receive: {
    input: {
      id: string;
    };
    output:
      | {
          success: true;
          data: {
            /**
             * `created`, `edited`, `deleted`, `duplicate`, `ignored`, `not_synced` or `event`.
             */
            result: string;
            /**
             * Of the `ingest.received` event.
             */
            event_id?: string;
          };
        }
      | {
          challenge: string;
        };
  };
  /**
   * Give a workspace a secret, or a new value for one that it has.
   */
  workspace_secrets_create: {
    input: {
      id: string;
      name: string;
      /**
       * Never shown again.
       */
      value: string;
    };
    output: {
      success: true;
      data: Secret;
    };
  };
  /**
   * List the names of a workspace's secrets.
   */
  workspace_secrets_list: {
    input: {
      id: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Secret[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a workspace's secret, by its id or its name.
   */
  workspace_secrets_delete: {
    input: {
      id: string;
      secret: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Give a workflow a secret, or a new value for one that it has.
   */
  workflow_secrets_create: {
    input: {
      id: string;
      name: string;
      /**
       * Never shown again.
       */
      value: string;
    };
    output: {
      success: true;
      data: Secret;
    };
  };
  /**
   * List the names of a workflow's secrets.
   */
  workflow_secrets_list: {
    input: {
      id: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Secret[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a workflow's secret, by its id or its name.
   */
  workflow_secrets_delete: {
    input: {
      id: string;
      secret: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * List the actions that can be run, with the schemas of their arguments.
   */
  actions_list: {
    input: {
      format?: 'json' | 'openai';
      provider?: string;
      domain?: string;
      risk_level?: 'low' | 'medium' | 'high';
      connected_only?: boolean;
      /**
       * Whose connections count. Default: your own.
       */
      workspace_id?: string;
      /**
       * Default: 100. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Action[];
      pagination: Pagination;
    };
  };
  /**
   * Ask what the policies would decide, and run nothing.
   */
  actions_evaluate: {
    input: {
      action: string;
      /**
       * Default: `{}`.
       */
      args?: {
        [k: string]: unknown;
      } | null;
      /**
       * Chooses the secrets and integrations. Default: your own.
       */
      workspace_id?: string | null;
    };
    output: {
      success: true;
      data: ActionVerdict;
    };
  };
  /**
   * Run an action under the policies; 202 when one holds it for approval.
   */
  actions_run: {
    input: {
      action: string;
      /**
       * Default: `{}`.
       */
      args?: {
        [k: string]: unknown;
      } | null;
      /**
       * Chooses the secrets and integrations. Default: your own.
       */
      workspace_id?: string | null;
      /**
       * Under one id an action succeeds once, and a repeat gets that result.
       */
      execution_id?: string | null;
      /**
       * Skips a write.
       */
      dry_run?: boolean | null;
      /**
       * Groups calls in the history.
       */
      session_id?: string | null;
      /**
       * Kept in the history.
       */
      metadata?: {
        [k: string]: unknown;
      } | null;
    };
    output: {
      success: true;
      data: ActionOutcome;
    };
  };
  /**
   * Get the record of one call, whatever its size.
   */
  action_runs_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: ActionRun;
    };
  };
  /**
   * List the calls of actions and tools of the last 90 days, newest first.
   */
  action_runs_list: {
    input: {
      status?:
        | 'running'
        | 'succeeded'
        | 'failed'
        | 'interrupted'
        | 'cached'
        | 'skipped'
        | 'blocked'
        | 'pending_approval'
        | 'approved'
        | 'rejected'
        | 'cancelled';
      execution_id?: string;
      session_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workflow_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      run_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      approval_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      actor_id?: string;
      /**
       * A name, in which `*` stands for any text.
       */
      action?: string;
      from?: string;
      to?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: ActionRun[];
      pagination: Pagination;
    };
  };
  /**
   * Allow, block or hold the actions that match.
   */
  action_policies_create: {
    input: {
      name?: string | null;
      action: string;
      when?: string | null;
      /**
       * Default: `"allow"`.
       */
      decision?: ('block' | 'pending_approval' | 'allow') | null;
      enabled?: boolean;
    };
    output: {
      success: true;
      data: {
        id: string;
        name: string | null;
        action: string;
        when: string | null;
        decision: 'block' | 'pending_approval' | 'allow';
        enabled: boolean;
        created_at: string;
        updated_at: string;
        /**
         * It has one when no action matches, as things stand.
         */
        warnings: string[];
      };
      /**
       * It has one when no action matches, as things stand.
       */
      warnings: string[];
    };
  };
  /**
   * List action policies, newest first.
   */
  action_policies_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: ActionPolicy[];
      pagination: Pagination;
    };
  };
  /**
   * Delete an action policy.
   */
  action_policies_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get an action policy.
   */
  action_policies_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: ActionPolicy;
    };
  };
  /**
   * Change, disable or enable an action policy.
   */
  action_policies_update: {
    input: {
      id: string;
      name?: string | null;
      action?: string;
      when?: string | null;
      decision?: 'block' | 'pending_approval' | 'allow';
      enabled?: boolean;
    };
    output: {
      success: true;
      data: {
        id: string;
        name: string | null;
        action: string;
        when: string | null;
        decision: 'block' | 'pending_approval' | 'allow';
        enabled: boolean;
        created_at: string;
        updated_at: string;
        /**
         * It has one when no action matches, as things stand.
         */
        warnings: string[];
      };
      /**
       * It has one when no action matches, as things stand.
       */
      warnings: string[];
    };
  };
  /**
   * Make an HTTP request into an action.
   */
  tools_create: {
    input: {
      name: string;
      description?: string | null;
      type?: 'http';
      method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
      url: string;
      /**
       * Added to the URL's query.
       */
      params?: {
        [k: string]: unknown;
      } | null;
      body?: unknown;
      /**
       * A JSON Schema of the arguments. Without one, it is made from the markers.
       */
      parameters?: {
        [k: string]: unknown;
      } | null;
      /**
       * Write-only. `***` keeps a stored value.
       */
      headers?: {
        [k: string]: unknown;
      } | null;
      auth?: {
        type: 'bearer' | 'basic' | 'header';
        /**
         * For `bearer`.
         */
        token?: string;
        /**
         * For `basic`.
         */
        username?: string;
        /**
         * For `basic`.
         */
        password?: string;
        /**
         * For `header`.
         */
        name?: string;
        /**
         * For `header`.
         */
        value?: string;
      } | null;
      risk_level?: ('low' | 'medium' | 'high') | null;
      /**
       * Every call is held for approval.
       */
      confirmation_required?: boolean;
    };
    output: {
      success: true;
      data: Tool;
    };
  };
  /**
   * List tools, by name.
   */
  tools_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: Tool[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a tool.
   */
  tools_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a tool, without its credentials.
   */
  tools_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: Tool;
    };
  };
  /**
   * Change a tool; for another origin, send its credentials again.
   */
  tools_update: {
    input: {
      id: string;
      name?: string;
      description?: string | null;
      type?: 'http';
      method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
      url?: string;
      /**
       * Added to the URL's query.
       */
      params?: {
        [k: string]: unknown;
      } | null;
      body?: unknown;
      /**
       * A JSON Schema of the arguments. Without one, it is made from the markers.
       */
      parameters?: {
        [k: string]: unknown;
      } | null;
      /**
       * Write-only. `***` keeps a stored value.
       */
      headers?: {
        [k: string]: unknown;
      } | null;
      auth?: {
        type: 'bearer' | 'basic' | 'header';
        /**
         * For `bearer`.
         */
        token?: string;
        /**
         * For `basic`.
         */
        username?: string;
        /**
         * For `basic`.
         */
        password?: string;
        /**
         * For `header`.
         */
        name?: string;
        /**
         * For `header`.
         */
        value?: string;
      } | null;
      risk_level?: ('low' | 'medium' | 'high') | null;
      /**
       * Every call is held for approval.
       */
      confirmation_required?: boolean;
    };
    output: {
      success: true;
      data: Tool;
    };
  };
  /**
   * Connect a remote MCP server, whose tools become actions for workflows and agents.
   */
  mcps_create: {
    input: {
      name: string;
      description?: string | null;
      /**
       * `http` is Streamable HTTP, and the default.
       */
      type?: 'http' | 'sse';
      config: {
        url: string;
        /**
         * Write-only. `***` keeps a stored value.
         */
        headers?: {
          [k: string]: unknown;
        } | null;
        /**
         * Headers of the caller's request that go on to the server with each call.
         */
        forward_headers?: string[] | null;
      };
    };
    output: {
      success: true;
      data: McpServer;
    };
  };
  /**
   * List the connected remote MCP servers and their tools, by name.
   */
  mcps_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: McpServer[];
      pagination: Pagination;
    };
  };
  /**
   * Disconnect a remote MCP server, and remove its actions.
   */
  mcps_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a remote MCP server and its tools, without its headers' values.
   */
  mcps_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: McpServer;
    };
  };
  /**
   * Change a remote MCP server; for another origin, send its headers again.
   */
  mcps_update: {
    input: {
      id: string;
      name?: string;
      description?: string | null;
      /**
       * `http` is Streamable HTTP, and the default.
       */
      type?: 'http' | 'sse';
      /**
       * A change leaves the keys that it does not send.
       */
      config?: {
        url?: string;
        /**
         * Write-only. `***` keeps a stored value.
         */
        headers?: {
          [k: string]: unknown;
        } | null;
        /**
         * Headers of the caller's request that go on to the server with each call.
         */
        forward_headers?: string[] | null;
      };
    };
    output: {
      success: true;
      data: McpServer;
    };
  };
  /**
   * Ask a remote MCP server for its tools again; `error` tells when it cannot be reached.
   */
  mcps_refresh: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: McpServer;
    };
  };
  /**
   * Connect a chat or embedding model of a provider such as OpenAI, Anthropic or Ollama.
   */
  models_create: {
    input: {
      /**
       * Yours to choose, and unique. Agents name the model by it.
       */
      name: string;
      provider:
        | 'openai'
        | 'openai_compatible'
        | 'ollama'
        | 'anthropic'
        | 'azure_openai'
        | 'google'
        | 'openrouter'
        | 'deepseek'
        | 'mistral'
        | 'xai'
        | 'zai';
      /**
       * The provider's name for it. On Azure, the deployment's.
       */
      model: string;
      /**
       * Default: `chat`.
       */
      kind?: 'chat' | 'embedding';
      /**
       * Default: the provider's own.
       */
      base_url?: string | null;
      /**
       * Write-only. Null removes it; empty text and `***` keep it.
       */
      api_key?: string | null;
      /**
       * For Azure.
       */
      api_version?: string | null;
      /**
       * In tokens. Default: the registry's, else 128,000.
       */
      context_size?: number | null;
      /**
       * It replaces the default of its kind.
       */
      is_default?: boolean;
    };
    output: {
      success: true;
      data: Model;
    };
  };
  /**
   * List the connected chat and embedding models, by name.
   */
  models_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      kind?: 'chat' | 'embedding';
    };
    output: {
      success: true;
      data: Model[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a model; agents that name it use the default one.
   */
  models_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a model, without its key.
   */
  models_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: Model;
    };
  };
  /**
   * Change a model or make it the default; for another origin, send its key again.
   */
  models_update: {
    input: {
      id: string;
      /**
       * Yours to choose, and unique. Agents name the model by it.
       */
      name?: string;
      provider?:
        | 'openai'
        | 'openai_compatible'
        | 'ollama'
        | 'anthropic'
        | 'azure_openai'
        | 'google'
        | 'openrouter'
        | 'deepseek'
        | 'mistral'
        | 'xai'
        | 'zai';
      /**
       * The provider's name for it. On Azure, the deployment's.
       */
      model?: string;
      /**
       * Default: `chat`.
       */
      kind?: 'chat' | 'embedding';
      /**
       * Default: the provider's own.
       */
      base_url?: string | null;
      /**
       * Write-only. Null removes it; empty text and `***` keep it.
       */
      api_key?: string | null;
      /**
       * For Azure.
       */
      api_version?: string | null;
      /**
       * In tokens. Default: the registry's, else 128,000.
       */
      context_size?: number | null;
      /**
       * It replaces the default of its kind.
       */
      is_default?: boolean;
    };
    output: {
      success: true;
      data: Model;
    };
  };
  /**
   * Check that a model answers and can call tools, with two short requests.
   */
  models_verify: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: {
        connectivity: 'ok' | 'error';
        tool_calling: 'supported' | 'not_detected' | 'skipped';
        response_time_ms: number;
        model_name: string;
        provider: string;
        error: string | null;
      };
    };
  };
  /**
   * List well-known models that could be connected, with their context sizes.
   */
  model_registry_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      provider?:
        | 'openai'
        | 'openai_compatible'
        | 'ollama'
        | 'anthropic'
        | 'azure_openai'
        | 'google'
        | 'openrouter'
        | 'deepseek'
        | 'mistral'
        | 'xai'
        | 'zai';
      kind?: 'chat' | 'embedding';
      tier?: number;
      supports_tools?: boolean;
    };
    output: {
      success: true;
      data: {
        provider:
          | 'openai'
          | 'openai_compatible'
          | 'ollama'
          | 'anthropic'
          | 'azure_openai'
          | 'google'
          | 'openrouter'
          | 'deepseek'
          | 'mistral'
          | 'xai'
          | 'zai';
        model: string;
        kind: 'chat' | 'embedding';
        /**
         * In tokens.
         */
        context_size: number;
        supports_tools: boolean;
        /**
         * 1 for a provider's strongest, 2 for its cheaper ones, 3 for small local ones.
         */
        tier: number | null;
      }[];
      pagination: Pagination;
    };
  };
  /**
   * List the providers that a model can have.
   */
  model_providers_list: {
    input: Record<string, never>;
    output: {
      success: true;
      data: {
        provider:
          | 'openai'
          | 'openai_compatible'
          | 'ollama'
          | 'anthropic'
          | 'azure_openai'
          | 'google'
          | 'openrouter'
          | 'deepseek'
          | 'mistral'
          | 'xai'
          | 'zai';
        name: string;
        /**
         * Null when a model must name its own.
         */
        base_url: string | null;
        kinds: ('chat' | 'embedding')[];
      }[];
    };
  };
  /**
   * Get the daily token budgets, and today's use of them.
   */
  usage_get_budget: {
    input: Record<string, never>;
    output: {
      success: true;
      /**
       * The budget on the customer's own models.
       */
      data: {
        /**
         * Null is unlimited.
         */
        daily_tokens: number | null;
        used_today: number;
        state: 'ok' | 'warn' | 'block';
        /**
         * The plan's, on the operator's model.
         */
        plan: {
          /**
           * Null is unlimited.
           */
          daily_tokens: number | null;
          used_today: number;
          state: 'ok' | 'warn' | 'block';
        };
        resets_at: string;
      };
    };
  };
  /**
   * Set or remove the daily token budget on the customer's own models.
   */
  usage_set_budget: {
    input: {
      /**
       * Null removes the budget.
       */
      daily_tokens: number | null;
    };
    output: {
      success: true;
      /**
       * The budget on the customer's own models.
       */
      data: {
        /**
         * Null is unlimited.
         */
        daily_tokens: number | null;
        used_today: number;
        state: 'ok' | 'warn' | 'block';
        /**
         * The plan's, on the operator's model.
         */
        plan: {
          /**
           * Null is unlimited.
           */
          daily_tokens: number | null;
          used_today: number;
          state: 'ok' | 'warn' | 'block';
        };
        resets_at: string;
      };
    };
  };
  /**
   * Count the tokens that models used, by day, model, agent, workflow, key or end user.
   */
  usage_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      /**
       * One or more of day, model, agent, workflow, key, end_user, payer, with commas between.
       */
      group_by?: string;
      /**
       * The first day, in UTC. Default: 29 days before `to`.
       */
      from?: string;
      /**
       * The last day. Default: today.
       */
      to?: string;
    };
    output: {
      success: true;
      data: {
        requests: number;
        input_tokens: number;
        output_tokens: number;
        total_tokens: number;
        day?: string;
        model?: string;
        agent_id?: string | null;
        workflow_id?: string | null;
        api_key_id?: string | null;
        end_user_id?: string | null;
        payer?: 'operator' | 'customer' | 'request';
      }[];
      pagination: Pagination;
      totals: {
        requests: number;
        input_tokens: number;
        output_tokens: number;
        total_tokens: number;
      };
    };
  };
  /**
   * Create a knowledge base: documents that agents and searches look in together.
   */
  knowledge_bases_create: {
    input: {
      /**
       * Unique in the customer. Agents name the base by it.
       */
      name: string;
      description?: string | null;
      workspace_id?: string | null;
    };
    output: {
      success: true;
      data: KnowledgeBase;
    };
  };
  /**
   * List knowledge bases, by name.
   */
  knowledge_bases_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
    };
    output: {
      success: true;
      data: KnowledgeBase[];
      pagination: Pagination;
    };
  };
  /**
   * Delete a knowledge base and all of its files.
   */
  knowledge_bases_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a knowledge base, with its counts of files and passages.
   */
  knowledge_bases_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: KnowledgeBase;
    };
  };
  /**
   * Rename or describe a knowledge base, or move it to another workspace.
   */
  knowledge_bases_update: {
    input: {
      id: string;
      /**
       * Unique in the customer. Agents name the base by it.
       */
      name?: string;
      description?: string | null;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
    };
    output: {
      success: true;
      data: KnowledgeBase;
    };
  };
  /**
   * Delete a file from a knowledge base.
   */
  knowledge_files_delete: {
    input: {
      id: string;
      fileId: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a knowledge file's status, and why it failed if it did.
   */
  knowledge_files_get: {
    input: {
      id: string;
      fileId: string;
    };
    output: {
      success: true;
      data: KnowledgeFile;
    };
  };
  /**
   * List a knowledge base's files and whether each is indexed, newest first.
   */
  knowledge_files_list: {
    input: {
      id: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      status?: 'indexing' | 'ready' | 'failed';
    };
    output: {
      success: true;
      data: KnowledgeFile[];
      pagination: Pagination;
    };
  };
  /**
   * Add a Markdown, text, CSV, HTML, PDF or DOCX file to a knowledge base; it is indexed in the background.
   */
  knowledge_files_upload: {
    input: {
      id: string;
      file?: Blob;
      /**
       * Default: the file's own.
       */
      name?: string;
      /**
       * Text, in place of `file`. The extension of `name` tells its format.
       */
      content?: string;
    };
    output: {
      success: true;
      data: KnowledgeFile;
    };
  };
  /**
   * Add a text to the default knowledge base; it can be found at once.
   */
  knowledge_upload: {
    input: {
      title: string;
      content: string;
      /**
       * Whose default base. Default: your own.
       */
      workspace_id?: string | null;
    };
    output: {
      success: true;
      data: {
        id: string;
        knowledge_base_id: string;
        name: string;
        format: 'markdown' | 'text' | 'csv' | 'html' | 'pdf' | 'docx';
        size_bytes: number;
        status: 'indexing' | 'ready' | 'failed';
        /**
         * Why it failed.
         */
        error: string | null;
        passage_count: number;
        /**
         * The provider and model of its embeddings.
         */
        embedded_with: string | null;
        /**
         * Why it has none. Its words are found all the same.
         */
        embedding_error: string | null;
        created_by: string;
        created_at: string;
        updated_at: string;
        title: string;
      };
    };
  };
  /**
   * Search one knowledge base for the passages that answer a question.
   */
  knowledge_bases_query: {
    input: {
      id: string;
      /**
       * Words, or a whole question.
       */
      query: string;
      /**
       * At most 100 are returned. Default: `5`.
       */
      limit?: number | null;
    };
    output: {
      success: true;
      data: KnowledgeResult[];
    };
  };
  /**
   * Search the default knowledge base for the passages that answer a question.
   */
  knowledge_search: {
    input: {
      /**
       * Words, or a whole question.
       */
      query: string;
      /**
       * At most 100 are returned. Default: `5`.
       */
      limit?: number | null;
      /**
       * Whose default base. Default: your own.
       */
      workspace_id?: string | null;
    };
    output: {
      success: true;
      data: KnowledgeResult[];
    };
  };
  /**
   * Create an agent: a model with instructions, tools and knowledge.
   */
  agents_create: {
    input: {
      name: string;
      /**
       * Serves as its id too. Default: made from the name.
       */
      slug?: string | null;
      workspace_id?: string | null;
      description?: string | null;
      system_prompt?: string | null;
      /**
       * A model's name. Default: the customer's default model.
       */
      model?: string | null;
      tools?: string[] | null;
      knowledge_bases?: string[] | null;
      mcp_servers?: string[] | null;
      can_spawn?: string[] | null;
      confirm_before?: string[] | null;
      guardrails?: {
        input?:
          | (
              | {
                  type: 'ban_list';
                  /**
                   * @maxItems 1000
                   */
                  words: string[];
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
              | {
                  type: 'pattern';
                  pattern: string;
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
              | {
                  type: 'pii';
                  /**
                   * With none, all of them.
                   */
                  entities?: string[] | null;
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
            )[]
          | null;
        output?:
          | (
              | {
                  type: 'ban_list';
                  /**
                   * @maxItems 1000
                   */
                  words: string[];
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
              | {
                  type: 'pattern';
                  pattern: string;
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
              | {
                  type: 'pii';
                  /**
                   * With none, all of them.
                   */
                  entities?: string[] | null;
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
            )[]
          | null;
      } | null;
      /**
       * Model calls in a turn. Default: 50.
       */
      max_steps?: number | null;
      /**
       * Tokens. Default: 16,000.
       */
      max_context_size?: number | null;
      temperature?: number | null;
      /**
       * It keeps notes about each caller or end user.
       */
      memory?: boolean | null;
      /**
       * Default: `published`.
       */
      status?: ('draft' | 'published' | 'paused') | null;
      /**
       * An AG-UI server that answers in place of a model. For admins.
       */
      remote_url?: string | null;
      /**
       * Sent to `remote_url`. Write-only.
       */
      remote_headers?: {
        [k: string]: unknown;
      } | null;
      metadata?: {
        [k: string]: unknown;
      } | null;
      /**
       * The same as `system_prompt`.
       */
      systemPrompt?: string | null;
    };
    output: {
      success: true;
      data: {
        id: string;
        workspace_id: string;
        name: string;
        slug: string;
        description: string | null;
        system_prompt: string | null;
        model: string | null;
        tools: string[];
        knowledge_bases: string[];
        mcp_servers: string[];
        can_spawn: string[];
        confirm_before: string[];
        guardrails: {
          [k: string]: unknown;
        };
        max_steps: number;
        max_context_size: number;
        temperature: number | null;
        memory: boolean;
        status: 'draft' | 'published' | 'paused';
        remote_url: string | null;
        /**
         * Every value is `***`.
         */
        remote_headers: {
          [k: string]: unknown;
        } | null;
        metadata: {
          [k: string]: unknown;
        };
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * What it names that is not there.
         */
        warnings: string[];
      };
      /**
       * What it names that is not there.
       */
      warnings: string[];
    };
  };
  /**
   * List the agents, newest first.
   */
  agents_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
      status?: 'draft' | 'published' | 'paused';
    };
    output: {
      success: true;
      data: Agent[];
      pagination: Pagination;
    };
  };
  /**
   * Delete an agent, with all of its sessions, tasks and memories.
   */
  agents_delete: {
    input: {
      agent: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get an agent's settings, by its id or slug.
   */
  agents_get: {
    input: {
      agent: string;
    };
    output: {
      success: true;
      data: Agent;
    };
  };
  /**
   * Change an agent's instructions, model, tools or other settings.
   */
  agents_update: {
    input: {
      agent: string;
      name?: string;
      slug?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      workspace_id?: string;
      description?: string | null;
      system_prompt?: string | null;
      /**
       * A model's name. Default: the customer's default model.
       */
      model?: string | null;
      tools?: string[] | null;
      knowledge_bases?: string[] | null;
      mcp_servers?: string[] | null;
      can_spawn?: string[] | null;
      confirm_before?: string[] | null;
      guardrails?: {
        input?:
          | (
              | {
                  type: 'ban_list';
                  /**
                   * @maxItems 1000
                   */
                  words: string[];
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
              | {
                  type: 'pattern';
                  pattern: string;
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
              | {
                  type: 'pii';
                  /**
                   * With none, all of them.
                   */
                  entities?: string[] | null;
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
            )[]
          | null;
        output?:
          | (
              | {
                  type: 'ban_list';
                  /**
                   * @maxItems 1000
                   */
                  words: string[];
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
              | {
                  type: 'pattern';
                  pattern: string;
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
              | {
                  type: 'pii';
                  /**
                   * With none, all of them.
                   */
                  entities?: string[] | null;
                  /**
                   * What the caller reads when it hits.
                   */
                  message?: string | null;
                }
            )[]
          | null;
      } | null;
      /**
       * Model calls in a turn. Default: 50.
       */
      max_steps?: number | null;
      /**
       * Tokens. Default: 16,000.
       */
      max_context_size?: number | null;
      temperature?: number | null;
      /**
       * It keeps notes about each caller or end user.
       */
      memory?: boolean | null;
      /**
       * Default: `published`.
       */
      status?: ('draft' | 'published' | 'paused') | null;
      /**
       * An AG-UI server that answers in place of a model. For admins.
       */
      remote_url?: string | null;
      /**
       * Sent to `remote_url`. Write-only.
       */
      remote_headers?: {
        [k: string]: unknown;
      } | null;
      metadata?: {
        [k: string]: unknown;
      } | null;
      /**
       * The same as `system_prompt`.
       */
      systemPrompt?: string | null;
    };
    output: {
      success: true;
      data: {
        id: string;
        workspace_id: string;
        name: string;
        slug: string;
        description: string | null;
        system_prompt: string | null;
        model: string | null;
        tools: string[];
        knowledge_bases: string[];
        mcp_servers: string[];
        can_spawn: string[];
        confirm_before: string[];
        guardrails: {
          [k: string]: unknown;
        };
        max_steps: number;
        max_context_size: number;
        temperature: number | null;
        memory: boolean;
        status: 'draft' | 'published' | 'paused';
        remote_url: string | null;
        /**
         * Every value is `***`.
         */
        remote_headers: {
          [k: string]: unknown;
        } | null;
        metadata: {
          [k: string]: unknown;
        };
        created_by: string;
        created_at: string;
        updated_at: string;
        /**
         * What it names that is not there.
         */
        warnings: string[];
      };
      /**
       * What it names that is not there.
       */
      warnings: string[];
    };
  };
  /**
   * Send a message to an agent, and get its reply once it has used its tools.
   */
  agents_message: {
    input: {
      agent: string;
      message: string;
      /**
       * Any text. The same one again continues the session. With none, a new one begins.
       */
      session_id?: string | null;
      /**
       * The end user that this is for. Their sessions and memories are their own.
       */
      identity?: {
        /**
         * Your own id for them.
         */
        external_id?: string | null;
        email?: string | null;
        phone?: string | null;
        name?: string | null;
        metadata?: {
          [k: string]: unknown;
        } | null;
      } | null;
      /**
       * Answer with server-sent events. REST only. Default: `false`.
       */
      stream?: boolean | null;
    };
    output: {
      success: true;
      data: AgentAnswer;
    };
    streams: true;
  };
  /**
   * Approve or reject a tool call that waits for confirmation, and get the rest of the turn.
   */
  sessions_respond: {
    input: {
      session: string;
      call_id: string;
      /**
       * `["approve"]` or `["reject: <reason>"]`.
       *
       * @minItems 1
       * @maxItems 1
       */
      answers: string[];
      /**
       * The end user that this is for. Their sessions and memories are their own.
       */
      identity?: {
        /**
         * Your own id for them.
         */
        external_id?: string | null;
        email?: string | null;
        phone?: string | null;
        name?: string | null;
        metadata?: {
          [k: string]: unknown;
        } | null;
      } | null;
      /**
       * Answer with server-sent events. REST only. Default: `false`.
       */
      stream?: boolean | null;
    };
    output: {
      success: true;
      data: AgentAnswer;
    };
    streams: true;
  };
  /**
   * Chat with the default model, or with the agent named as its personality.
   */
  chat_send: {
    input: {
      message: string;
      /**
       * Any text. The same one again continues the session. With none, a new one begins.
       */
      session_id?: string | null;
      /**
       * The end user that this is for. Their sessions and memories are their own.
       */
      identity?: {
        /**
         * Your own id for them.
         */
        external_id?: string | null;
        email?: string | null;
        phone?: string | null;
        name?: string | null;
        metadata?: {
          [k: string]: unknown;
        } | null;
      } | null;
      /**
       * An agent's id, slug or name. With none, the default model answers.
       */
      personality?: string | null;
    };
    output: {
      success: true;
      /**
       * The same as `data.content`.
       */
      reply: string;
      data: AgentAnswer;
    };
  };
  /**
   * Chat, and get the reply as server-sent events.
   */
  chat_stream: {
    input: {
      message: string;
      /**
       * Any text. The same one again continues the session. With none, a new one begins.
       */
      session_id?: string | null;
      /**
       * The end user that this is for. Their sessions and memories are their own.
       */
      identity?: {
        /**
         * Your own id for them.
         */
        external_id?: string | null;
        email?: string | null;
        phone?: string | null;
        name?: string | null;
        metadata?: {
          [k: string]: unknown;
        } | null;
      } | null;
      /**
       * An agent's id, slug or name. With none, the default model answers.
       */
      personality?: string | null;
    };
    output: string;
    streams: true;
  };
  /**
   * Take a turn with an agent in the AG-UI protocol.
   */
  agents_ag_ui: {
    input: {
      agent: string;
      /**
       * The `session_id`.
       */
      threadId?: string | null;
      runId?: string | null;
      /**
       * @maxItems 10000
       */
      messages?: {
        role: string;
        content:
          | string
          | {
              type: string;
              text?: string;
            }[];
      }[];
      context?:
        | {
            description: string;
            value: string;
          }[]
        | null;
      resume?:
        | {
            interruptId: string;
            status: 'resolved' | 'cancelled';
            payload?: unknown;
          }[]
        | null;
      forwardedProps?: {
        /**
         * The end user that this is for. Their sessions and memories are their own.
         */
        identity?: {
          /**
           * Your own id for them.
           */
          external_id?: string | null;
          email?: string | null;
          phone?: string | null;
          name?: string | null;
          metadata?: {
            [k: string]: unknown;
          } | null;
        } | null;
      } | null;
    };
    output: string;
    streams: true;
  };
  /**
   * Answer in the agent's place, in a session that it handed over to a person.
   */
  session_messages_create: {
    input: {
      session: string;
      content: string;
    };
    output: {
      success: true;
      data: AgentMessage;
    };
  };
  /**
   * List a session's messages and tool results, oldest first.
   */
  session_messages_list: {
    input: {
      session: string;
      /**
       * An agent's id or slug.
       */
      agent?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      agent_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      end_user_id?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: AgentMessage[];
      pagination: Pagination;
    };
  };
  /**
   * Delete one of your sessions with an agent, and its messages.
   */
  sessions_delete: {
    input: {
      session: string;
      /**
       * An agent's id or slug.
       */
      agent?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      agent_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      end_user_id?: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get a session with an agent, and its newest 200 messages.
   */
  sessions_get: {
    input: {
      session: string;
      /**
       * An agent's id or slug.
       */
      agent?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      agent_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      end_user_id?: string;
    };
    output: {
      success: true;
      data: {
        id: string;
        /**
         * What continues it: the one that was sent, else its id.
         */
        session_id: string;
        agent_id: string | null;
        /**
         * The agent's slug.
         */
        agent: string | null;
        user_id: string;
        end_user_id: string | null;
        conversation_id: string | null;
        title: string;
        status: 'active' | 'needs_input' | 'escalated';
        confirmation: ToolCall | null;
        escalation_reason: string | null;
        message_count: number;
        created_at: string;
        updated_at: string;
        messages: AgentMessage[];
      };
    };
  };
  /**
   * List your sessions with agents, newest first; an admin also gets those handed over.
   */
  sessions_list: {
    input: {
      /**
       * An agent's id or slug.
       */
      agent?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      agent_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      end_user_id?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      status?: 'active' | 'needs_input' | 'escalated';
      session_id?: string;
      /**
       * Those that a conversation began are listed only so.
       */
      conversation_id?: string;
    };
    output: {
      success: true;
      data: AgentSession[];
      pagination: Pagination;
    };
  };
  /**
   * Give a session that was handed over back to its agent.
   */
  sessions_resume: {
    input: {
      session: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Cancel an agent's task that has not ended.
   */
  tasks_cancel: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: AgentTask;
    };
  };
  /**
   * Get an agent's task, with its status and result.
   */
  tasks_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: AgentTask;
    };
  };
  /**
   * Give an agent a task to work on in the background.
   */
  tasks_create: {
    input: {
      /**
       * An agent's id, slug or name.
       */
      agent?: string | null;
      /**
       * The same as `agent`.
       */
      agent_id?: string | null;
      title: string;
      description?: string | null;
      /**
       * The end user that this is for. Their sessions and memories are their own.
       */
      identity?: {
        /**
         * Your own id for them.
         */
        external_id?: string | null;
        email?: string | null;
        phone?: string | null;
        name?: string | null;
        metadata?: {
          [k: string]: unknown;
        } | null;
      } | null;
    };
    output: {
      success: true;
      data: AgentTask;
    };
  };
  /**
   * List the tasks that you gave to agents, newest first.
   */
  tasks_list: {
    input: {
      /**
       * An agent's id or slug.
       */
      agent?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      agent_id?: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      end_user_id?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      status?: 'pending' | 'in_progress' | 'needs_input' | 'completed' | 'failed' | 'cancelled';
      /**
       * Those that a conversation began are listed only so.
       */
      conversation_id?: string;
    };
    output: {
      success: true;
      data: AgentTask[];
      pagination: Pagination;
    };
  };
  /**
   * Erase one of an agent's notes.
   */
  agent_memories_delete: {
    input: {
      agent: string;
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Erase all that an agent remembers about you and your end users, or about one of them.
   */
  agent_memories_erase: {
    input: {
      agent: string;
      /**
       * Only the notes about them.
       */
      end_user_id?: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * List what an agent remembers about you and your end users, newest first.
   */
  agent_memories_list: {
    input: {
      agent: string;
      /**
       * Only the notes about them.
       */
      end_user_id?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
    };
    output: {
      success: true;
      data: AgentMemory[];
      pagination: Pagination;
    };
  };
  /**
   * Erase an end user, with all of their sessions, tasks and memories.
   */
  end_users_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
    };
  };
  /**
   * Get an end user.
   */
  end_users_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: EndUser;
    };
  };
  /**
   * Change an end user's identifiers, name or metadata.
   */
  end_users_update: {
    input: {
      id: string;
      /**
       * Your own id for them.
       */
      external_id?: string | null;
      email?: string | null;
      phone?: string | null;
      name?: string | null;
      metadata?: {
        [k: string]: unknown;
      } | null;
    };
    output: {
      success: true;
      data: EndUser;
    };
  };
  /**
   * List the end users that agents have talked to, newest first.
   */
  end_users_list: {
    input: {
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      external_id?: string;
      email?: string;
      phone?: string;
    };
    output: {
      success: true;
      data: EndUser[];
      pagination: Pagination;
    };
  };
  /**
   * Add an end user, or update the one with that external id, email or phone.
   */
  end_users_create: {
    input: {
      /**
       * Your own id for them.
       */
      external_id?: string | null;
      email?: string | null;
      phone?: string | null;
      name?: string | null;
      metadata?: {
        [k: string]: unknown;
      } | null;
    };
    output: {
      success: true;
      data: EndUser;
    };
  };
  /**
   * Export models, tools, MCP servers, knowledge bases, policies, agents, workflows and schedules as YAML.
   */
  config_export: {
    input: Record<string, never>;
    output: string;
  };
  /**
   * Create and update what a YAML configuration lists, all of it or nothing.
   */
  config_import: {
    input: {
      dry_run?: boolean;
      /**
       * By REST, the document may be the whole body.
       */
      yaml: string;
    };
    output: {
      success: true;
      data: {
        changes: {
          action: 'create' | 'update' | 'delete';
          /**
           * Its section, or `schedules`.
           */
          kind: string;
          name: string;
          /**
           * Those that an update changes.
           */
          fields: string[];
        }[];
        unchanged: number;
        /**
         * What is named and not there, and secrets that have no value.
         */
        warnings: string[];
        dry_run: boolean;
      };
    };
  };
  /**
   * Download the customer's data, table by table.
   */
  customers_export: {
    input: {
      id: string;
    };
    output: {
      version: number;
      customer_id: string;
      started_at: string;
      tables: {
        [k: string]: {
          [k: string]: unknown;
        }[];
      };
    };
  };
  /**
   * Erase the customer and all of its data, for good.
   */
  customers_erase: {
    input: {
      id: string;
      confirm: 'erase everything';
    };
    output: {
      success: true;
      data: {
        id: string;
        status: 'erasing';
      };
    };
  };
  /**
   * Whether the server and its database answer.
   */
  health_get: {
    input: Record<string, never>;
    output: {
      success: true;
      status: 'ok';
      service: string;
      version: string;
      timestamp: string;
    };
  };
  /**
   * The server's version.
   */
  health_version: {
    input: Record<string, never>;
    output: {
      success: true;
      name: string;
      version: string;
    };
  };
  /**
   * The same check, under the name and version of the published workflows API.
   */
  health_workflows: {
    input: Record<string, never>;
    output: {
      success: true;
      status: 'ok';
      service: string;
      version: string;
      timestamp: string;
    };
  };
  /**
   * Liveness: the process answers.
   */
  health_live: {
    input: Record<string, never>;
    output: {
      success: true;
      status: 'ok';
    };
  };
  /**
   * Readiness: 503, with the reason, while this server cannot do its work.
   */
  health_ready: {
    input: Record<string, never>;
    output: {
      success: true;
      status: 'ok';
    };
  };
  /**
   * Every route, and where the descriptions are.
   */
  discovery_list: {
    input: Record<string, never>;
    output: {
      success: true;
      data: {
        openapi: string;
        graphql: string;
        mcp: string;
        endpoints: {
          name: string;
          method: string;
          path: string;
          summary: string;
        }[];
      };
    };
  };
  /**
   * Tells an agent what it can do here, and how to authenticate.
   */
  discovery_agent_card: {
    input: Record<string, never>;
    output: {
      [k: string]: unknown;
    };
  };
  /**
   * What this server offers, and where its users sign in.
   */
  discovery_capabilities: {
    input: Record<string, never>;
    output: {
      success: true;
      data: {
        version: string;
        features: string[];
        auth_methods: string[];
        scopes: string[];
        platforms: string[];
        events: string[];
        sign_in: {
          url: string;
          publishable_key: string | null;
          /**
           * It is this server, under whichever of its names.
           */
          embedded: boolean;
        } | null;
      };
    };
  };
  /**
   * This document.
   */
  discovery_openapi: {
    input: Record<string, never>;
    output: {
      [k: string]: unknown;
    };
  };
  /**
   * Record one event, a list, or `{events}`: at most 100, of 16 KB each, kept 30 days.
   */
  analytics_record: {
    input:
      | {
          [k: string]: unknown;
        }[]
      | {
          [k: string]: unknown;
        };
    output: {
      success: true;
      data: {
        accepted: number;
      };
    };
  };
  /**
   * List the app's tables that you may read, with their columns.
   */
  lvng_tables_list: {
    input: Record<string, never>;
    output: {
      success: true;
      data: LvngTable[];
    };
  };
  /**
   * Follow the changes of one of the app's tables.
   */
  lvng_tables_watch: {
    input: {
      table: string;
      after?: number | string;
    };
    output: string;
    streams: true;
  };
  /**
   * List comments.
   */
  comments_list: {
    input: {
      /**
       * Up to three columns, each with `-` before it for descending. Newest first when left out.
       */
      order?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      cursor?: string;
      /**
       * True counts all matches, however many there are. False counts none, which is quickest.
       */
      with_total?: boolean;
      /**
       * Words, each of which must begin a word of the row.
       */
      search?: string;
      id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      ticket_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      author_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      body?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      is_internal?:
        | boolean
        | {
            eq?: boolean;
            ne?: boolean;
            gt?: boolean;
            gte?: boolean;
            lt?: boolean;
            lte?: boolean;
            in?: boolean[];
            null?: boolean;
          };
      customer_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      created_at?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      updated_at?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
    };
    output: {
      success: true;
      data: Comment[];
      pagination: LvngTablePagination;
    };
  };
  /**
   * Create one comment.
   */
  comments_create: {
    input: {
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      ticket_id: string;
      body: string;
      /**
       * Only the staff read an internal comment.
       */
      is_internal?: boolean;
    };
    output: {
      success: true;
      data: Comment;
    };
    takesList: true;
  };
  /**
   * Get one comment.
   */
  comments_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: Comment;
    };
  };
  /**
   * Change one comment.
   */
  comments_update: {
    input: {
      id: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      ticket_id?: string;
      /**
       * Only the staff read an internal comment.
       */
      is_internal?: boolean;
    };
    output: {
      success: true;
      data: Comment;
    };
  };
  /**
   * Delete one comment.
   */
  comments_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: {
        id: string;
      };
    };
  };
  /**
   * List tags.
   */
  tags_list: {
    input: {
      /**
       * Up to three columns, each with `-` before it for descending. Newest first when left out.
       */
      order?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      cursor?: string;
      /**
       * True counts all matches, however many there are. False counts none, which is quickest.
       */
      with_total?: boolean;
      id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      name?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      customer_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      created_at?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      updated_at?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
    };
    output: {
      success: true;
      data: Tag[];
      pagination: LvngTablePagination;
    };
  };
  /**
   * Create one tag.
   */
  tags_create: {
    input: {
      name: string;
    };
    output: {
      success: true;
      data: Tag;
    };
    takesList: true;
  };
  /**
   * Get one tag.
   */
  tags_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: Tag;
    };
  };
  /**
   * Change one tag.
   */
  tags_update: {
    input: {
      id: string;
      name?: string;
    };
    output: {
      success: true;
      data: Tag;
    };
  };
  /**
   * Delete one tag.
   */
  tags_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: {
        id: string;
      };
    };
  };
  /**
   * List ticket tags.
   */
  ticket_tags_list: {
    input: {
      /**
       * Up to three columns, each with `-` before it for descending. Newest first when left out.
       */
      order?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      cursor?: string;
      /**
       * True counts all matches, however many there are. False counts none, which is quickest.
       */
      with_total?: boolean;
      id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      ticket_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      tag_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      customer_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      created_at?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      updated_at?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
    };
    output: {
      success: true;
      data: TicketTag[];
      pagination: LvngTablePagination;
    };
  };
  /**
   * Create one ticket tag.
   */
  ticket_tags_create: {
    input: {
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      ticket_id: string;
      /**
       * A UUID. A prefix such as `usr_` is ignored.
       */
      tag_id: string;
    };
    output: {
      success: true;
      data: TicketTag;
    };
    takesList: true;
  };
  /**
   * Delete one ticket tag.
   */
  ticket_tags_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: {
        id: string;
      };
    };
  };
  /**
   * List tickets.
   */
  tickets_list: {
    input: {
      /**
       * Up to three columns, each with `-` before it for descending. Newest first when left out.
       */
      order?: string;
      /**
       * Default: 50. At most 100 are returned.
       */
      limit?: number;
      offset?: number;
      cursor?: string;
      /**
       * True counts all matches, however many there are. False counts none, which is quickest.
       */
      with_total?: boolean;
      /**
       * Words, each of which must begin a word of the row.
       */
      search?: string;
      id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      number?:
        | number
        | {
            eq?: number;
            ne?: number;
            gt?: number;
            gte?: number;
            lt?: number;
            lte?: number;
            in?: number[];
            null?: boolean;
          };
      subject?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      body?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      status?:
        | ('open' | 'pending' | 'closed')
        | {
            eq?: 'open' | 'pending' | 'closed';
            ne?: 'open' | 'pending' | 'closed';
            gt?: 'open' | 'pending' | 'closed';
            gte?: 'open' | 'pending' | 'closed';
            lt?: 'open' | 'pending' | 'closed';
            lte?: 'open' | 'pending' | 'closed';
            in?: ('open' | 'pending' | 'closed')[];
            null?: boolean;
          };
      requester_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      assignee_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      merged_into_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      customer_id?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      created_at?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
      updated_at?:
        | string
        | {
            eq?: string;
            ne?: string;
            gt?: string;
            gte?: string;
            lt?: string;
            lte?: string;
            in?: string[];
            null?: boolean;
          };
    };
    output: {
      success: true;
      data: Ticket[];
      pagination: LvngTablePagination;
    };
  };
  /**
   * Create one ticket.
   */
  tickets_create: {
    input: {
      subject: string;
      body?: string;
    };
    output: {
      success: true;
      data: Ticket;
    };
    takesList: true;
  };
  /**
   * Get one ticket.
   */
  tickets_get: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: Ticket;
    };
  };
  /**
   * Change one ticket.
   */
  tickets_update: {
    input: {
      id: string;
      subject?: string;
      body?: string;
      /**
       * A pending ticket waits for its requester.
       */
      status?: 'open' | 'pending' | 'closed';
      assignee_id?: string | null;
      merged_into_id?: string | null;
    };
    output: {
      success: true;
      data: Ticket;
    };
  };
  /**
   * Delete one ticket.
   */
  tickets_delete: {
    input: {
      id: string;
    };
    output: {
      success: true;
      data: {
        id: string;
      };
    };
  };
  /**
   * Merge a ticket into another of the same requester.
   */
  tickets_merge: {
    input: {
      id: string;
      into: string;
    };
    output: {
      id: string;
      number: number;
      moved_comments: number;
    };
  };
}
export interface Me {
  id: string;
  display_name: string;
  customer_id: string;
  organization_id: string;
  role: 'owner' | 'admin' | 'member';
  org_role: 'owner' | 'admin' | 'member';
  plan: string;
  /**
   * The key's workspace, else the customer's default.
   */
  workspace_id: string;
  email: string | null;
  auth_method: 'jwt' | 'per_user_api_key' | 'service_api_key';
  /**
   * For keys.
   */
  scopes?: string[];
  /**
   * For JWTs.
   */
  customers?: {
    id: string;
    name: string;
    role: 'owner' | 'admin' | 'member';
    is_default: boolean;
  }[];
  /**
   * For JWTs.
   */
  default_customer_id?: string | null;
}
export interface Workspace {
  id: string;
  customer_id: string;
  name: string;
  slug: string;
  description: string | null;
  settings: {
    [k: string]: unknown;
  };
  enabled: boolean;
  is_default: boolean;
  created_at: string;
  updated_at: string;
}
export interface Pagination {
  limit: number;
  offset: number;
  /**
   * The number of all matches.
   */
  total: number;
  hasMore: boolean;
}
export interface Member {
  /**
   * The same as `user_id`.
   */
  id: string;
  user_id: string;
  customer_id: string;
  email: string | null;
  display_name: string;
  role: 'owner' | 'admin' | 'member';
  joined_at: string;
}
export interface Invitation {
  id: string;
  email: string | null;
  role: 'owner' | 'admin' | 'member';
  created_by: string;
  created_at: string;
  expires_at: string;
  accepted_at: string | null;
}
export interface AuditEntry {
  id: string;
  /**
   * Such as `api_key.rotated`.
   */
  action: string;
  resource_type: string;
  resource_id: string;
  /**
   * By field, `{from, to}`; empty where the values are not kept.
   */
  changes: {
    [k: string]: unknown;
  };
  /**
   * Null for the operator.
   */
  actor_id: string | null;
  api_key_id: string | null;
  request_id: string | null;
  created_at: string;
}
export interface ApiKey {
  id: string;
  name: string;
  kind: 'user' | 'service' | 'device';
  environment: 'live' | 'test';
  key_prefix: string;
  scopes: string[];
  /**
   * Who the key acts as. For a service key, its own id.
   */
  user_id: string;
  created_by: string;
  workspace_id: string | null;
  allowed_ips: string[];
  allowed_origins: string[];
  rate_limit_per_minute: number | null;
  allowed_agent_ids: string[];
  identity_mode: 'anonymous' | 'identified' | 'required';
  end_user_limit_per_minute: number | null;
  version: number;
  expires_at: string | null;
  revoked_at: string | null;
  last_used_at: string | null;
  created_at: string;
  updated_at: string;
}
export interface Conversation {
  id: string;
  name: string | null;
  conversation_type: 'direct' | 'group' | 'project' | 'channel';
  description: string | null;
  project_id: string | null;
  parent_message_id: string | null;
  settings: {
    [k: string]: unknown;
  };
  is_archived: boolean;
  member_count: number;
  /**
   * Messages by others that the caller has not marked as read.
   */
  unread_count: number;
  created_by: string;
  created_at: string;
  updated_at: string;
}
export interface ConversationMember {
  id: string;
  display_name: string;
  role: 'admin' | 'member';
  member_type: 'user' | 'twin' | 'agent';
  joined_at: string;
}
export interface Message {
  id: string;
  conversation_id: string;
  /**
   * The same as `conversation_id`.
   */
  channel_id: string;
  /**
   * Its place in the conversation, from 1.
   */
  number: number;
  user_id: string | null;
  content: string;
  message_type: string;
  parent_message_id: string | null;
  metadata: {
    [k: string]: unknown;
  };
  created_at: string;
  edited_at: string | null;
}
export interface Channel {
  id: string;
  name: string;
  topic: string | null;
  channel_type: 'public' | 'private';
  workspace_id: string;
  is_archived: boolean;
  /**
   * Those who were added. Everyone else is in a public channel too.
   */
  member_count: number;
  unread_count: number;
  created_by: string;
  created_at: string;
  updated_at: string;
}
export interface Artifact {
  id: string;
  workspace_id: string;
  title: string;
  content: string;
  type: string;
  status: 'draft' | 'published' | 'archived';
  metadata: {
    [k: string]: unknown;
  };
  created_by: string;
  created_at: string;
  updated_at: string;
}
export interface Webhook {
  id: string;
  url: string;
  events: string[];
  description: string | null;
  enabled: boolean;
  /**
   * Set when the server has disabled it.
   */
  disabled_reason: string | null;
  /**
   * Whoever last saved it. It gets the events that they may read.
   */
  actor_id: string;
  created_at: string;
  updated_at: string;
}
export interface WebhookDelivery {
  id: string;
  webhook_id: string;
  /**
   * The `webhook-id` that the receiver gets.
   */
  event_id: string;
  event: string;
  status: 'pending' | 'succeeded' | 'failed';
  attempts: number;
  response_status: number | null;
  error: string | null;
  attempt_log: {
    at: string;
    duration_ms: number;
    response_status: number | null;
    error: string | null;
  }[];
  next_attempt_at: string | null;
  delivered_at: string | null;
  created_at: string;
}
export interface WorkflowSummary {
  id: string;
  customer_id: string;
  workspace_id: string;
  name: string;
  description: string | null;
  /**
   * A label of your own.
   */
  version: string;
  status: 'active' | 'archived';
  /**
   * The live one. Null while there are only drafts.
   */
  revision: number | null;
  latest_revision: number;
  created_by: string;
  created_at: string;
  updated_at: string;
}
export interface Run {
  id: string;
  workflow_id: string;
  revision: number;
  status: 'running' | 'pending_approval' | 'completed' | 'failed' | 'terminated';
  inputs: {
    [k: string]: unknown;
  };
  outputs: unknown;
  error: string | null;
  failed_node_id: string | null;
  session_id: string | null;
  source: 'api' | 'schedule' | 'trigger' | 'action';
  /**
   * The schedule or the trigger.
   */
  source_id: string | null;
  /**
   * Of its agent nodes. Null when no model ran.
   */
  usage: {
    input_tokens: number;
    output_tokens: number;
    total_tokens: number;
  } | null;
  started_by: string;
  started_at: string;
  finished_at: string | null;
  /**
   * Its steps, as they began. A node that was skipped has none.
   */
  node_trace: {
    node_id: string;
    status: 'running' | 'waiting' | 'completed' | 'failed' | 'cancelled';
    attempts: number;
    output: unknown;
    error: string | null;
    started_at: string;
    finished_at: string | null;
  }[];
  /**
   * Of the oldest approval that waits.
   */
  approval_prompt: string | null;
  pending_approvals: {
    id: string;
    node_id: string;
    prompt: string;
  }[];
}
export interface RunSummary {
  id: string;
  workflow_id: string;
  revision: number;
  status: 'running' | 'pending_approval' | 'completed' | 'failed' | 'terminated';
  inputs: {
    [k: string]: unknown;
  };
  outputs: unknown;
  error: string | null;
  failed_node_id: string | null;
  session_id: string | null;
  source: 'api' | 'schedule' | 'trigger' | 'action';
  /**
   * The schedule or the trigger.
   */
  source_id: string | null;
  /**
   * Of its agent nodes. Null when no model ran.
   */
  usage: {
    input_tokens: number;
    output_tokens: number;
    total_tokens: number;
  } | null;
  started_by: string;
  started_at: string;
  finished_at: string | null;
}
export interface Approval {
  id: string;
  /**
   * An approval node's question, or an action that a policy holds.
   */
  kind: 'node' | 'action';
  status: 'pending' | 'approved' | 'rejected' | 'cancelled';
  prompt: string;
  workspace_id: string;
  workflow_id: string | null;
  run_id: string | null;
  node_id: string | null;
  action: string | null;
  args: unknown;
  requested_by: string;
  decided_by: string | null;
  comment: string | null;
  created_at: string;
  decided_at: string | null;
}
export interface Trigger {
  id: string;
  workflow_id: string;
  type: 'event' | 'webhook';
  event: string | null;
  when: string | null;
  enabled: boolean;
  /**
   * Why it started no run when it last should have.
   */
  last_error: string | null;
  /**
   * Whoever last saved it, or took it over by changing what it runs.
   */
  actor_id: string;
  created_at: string;
  updated_at: string;
}
export interface Schedule {
  id: string;
  workflow_id: string;
  cron_expression: string;
  timezone: string;
  inputs: {
    [k: string]: unknown;
  };
  missed_execution_policy: 'skip' | 'run_immediately' | 'queue';
  enabled: boolean;
  /**
   * Null while it is disabled.
   */
  next_run_at: string | null;
  last_run_at: string | null;
  /**
   * The latest time that was missed and started no run.
   */
  last_skipped_at: string | null;
  /**
   * Why it started no run when it last should have.
   */
  last_error: string | null;
  /**
   * Whoever last saved it, or took it over by changing what it runs.
   */
  actor_id: string;
  created_at: string;
  updated_at: string;
}
export interface PlatformIntegration {
  id: string;
  workspace_id: string;
  platform: string;
  config: {
    configured: boolean;
  };
  webhook_secret: '***';
  enabled: boolean;
  /**
   * Null until its config has been tried.
   */
  connected: boolean | null;
  last_connected_at: string | null;
  connection_error: string | null;
  api_key: '***' | null;
  api_key_created_at: string | null;
  created_at: string;
  updated_at: string;
}
export interface PlatformChannel {
  id: string;
  integration_id: string;
  platform_channel_id: string;
  platform_server_id: string | null;
  channel_name: string;
  channel_type: string;
  channel_topic: string | null;
  auto_sync_messages: boolean;
  /**
   * Null counts as `both`.
   */
  sync_direction: ('inbound' | 'outbound' | 'both') | null;
  /**
   * Null too when you are not in that conversation.
   */
  lvng_conversation_id: string | null;
  created_at: string;
  updated_at: string;
}
export interface Secret {
  id: string;
  name: string;
  workspace_id: string;
  /**
   * Null when it is for the whole workspace.
   */
  workflow_id: string | null;
  created_at: string;
  updated_at: string;
}
export interface Action {
  name: string;
  /**
   * The name again, under the field that a call takes it in.
   */
  action: string;
  provider: string;
  domain: string;
  description: string;
  risk_level: 'low' | 'medium' | 'high';
  operation_type: 'read' | 'write';
  /**
   * The workspace has the integration or the secrets that it needs.
   */
  connected: boolean;
  /**
   * A JSON Schema of its arguments.
   */
  schema: {
    [k: string]: unknown;
  };
  /**
   * With `format=openai`.
   */
  tool_definition?: {
    [k: string]: unknown;
  };
}
export interface ActionVerdict {
  action: string;
  provider: string;
  decision: 'block' | 'pending_approval' | 'allow';
  reason: string;
  approval_required: boolean;
  risk_level: 'low' | 'medium' | 'high';
  operation_type: 'read' | 'write';
  policy_id: string | null;
  policy_name: string | null;
}
export interface ActionOutcome {
  action: string;
  execution_id: string;
  decision: 'block' | 'pending_approval' | 'allow';
  result: unknown;
  /**
   * `skipped` in a dry run. Null when the call is held.
   */
  fence_status: ('executed' | 'cached' | 'skipped') | null;
  dry_run: boolean;
  approval_id: string | null;
}
export interface ActionRun {
  id: string;
  action: string;
  status:
    | 'running'
    | 'succeeded'
    | 'failed'
    | 'interrupted'
    | 'cached'
    | 'skipped'
    | 'blocked'
    | 'pending_approval'
    | 'approved'
    | 'rejected'
    | 'cancelled';
  /**
   * Null for another's private conversation, and in a list when the two pass 64 KB.
   */
  args: {
    [k: string]: unknown;
  } | null;
  /**
   * Null for another's private conversation, and in a list when the two pass 64 KB.
   */
  result: {
    [k: string]: unknown;
  };
  error: string | null;
  dry_run: boolean;
  execution_id: string | null;
  session_id: string | null;
  metadata: {
    [k: string]: unknown;
  } | null;
  workspace_id: string;
  workflow_id: string | null;
  run_id: string | null;
  node_id: string | null;
  policy_id: string | null;
  approval_id: string | null;
  actor_id: string;
  api_key_id: string | null;
  duration_ms: number | null;
  created_at: string;
}
export interface ActionPolicy {
  id: string;
  name: string | null;
  action: string;
  when: string | null;
  decision: 'block' | 'pending_approval' | 'allow';
  enabled: boolean;
  created_at: string;
  updated_at: string;
}
export interface Tool {
  id: string;
  name: string;
  description: string | null;
  type: string;
  method: string;
  url: string;
  params: {
    [k: string]: unknown;
  } | null;
  body: unknown;
  parameters: {
    [k: string]: unknown;
  } | null;
  /**
   * Every value is `***`, unless it only names a secret.
   */
  headers: {
    [k: string]: unknown;
  } | null;
  /**
   * Its credential is `***`, unless it only names a secret.
   */
  auth: {
    [k: string]: unknown;
  } | null;
  risk_level: ('low' | 'medium' | 'high') | null;
  confirmation_required: boolean;
  created_at: string;
  updated_at: string;
}
export interface McpServer {
  id: string;
  name: string;
  /**
   * Its actions are named `mcp.<slug>.<tool>`.
   */
  slug: string;
  description: string | null;
  type: 'http' | 'sse';
  config: {
    url: string;
    /**
     * Every value is `***`, unless it only names a secret.
     */
    headers: {
      [k: string]: unknown;
    };
    forward_headers: string[];
  };
  tools: {
    name: string;
    action: string;
  }[];
  /**
   * When its tools were last asked for.
   */
  checked_at: string | null;
  /**
   * Why that failed.
   */
  error: string | null;
  created_at: string;
  updated_at: string;
}
export interface Model {
  id: string;
  name: string;
  provider:
    | 'openai'
    | 'openai_compatible'
    | 'ollama'
    | 'anthropic'
    | 'azure_openai'
    | 'google'
    | 'openrouter'
    | 'deepseek'
    | 'mistral'
    | 'xai'
    | 'zai';
  model: string;
  kind: 'chat' | 'embedding';
  base_url: string | null;
  api_version: string | null;
  context_size: number | null;
  has_api_key: boolean;
  is_default: boolean;
  created_at: string;
  updated_at: string;
}
export interface KnowledgeBase {
  id: string;
  workspace_id: string;
  name: string;
  description: string | null;
  /**
   * Of its workspace.
   */
  is_default: boolean;
  file_count: number;
  passage_count: number;
  created_at: string;
  updated_at: string;
}
export interface KnowledgeFile {
  id: string;
  knowledge_base_id: string;
  name: string;
  format: 'markdown' | 'text' | 'csv' | 'html' | 'pdf' | 'docx';
  size_bytes: number;
  status: 'indexing' | 'ready' | 'failed';
  /**
   * Why it failed.
   */
  error: string | null;
  passage_count: number;
  /**
   * The provider and model of its embeddings.
   */
  embedded_with: string | null;
  /**
   * Why it has none. Its words are found all the same.
   */
  embedding_error: string | null;
  created_by: string;
  created_at: string;
  updated_at: string;
}
export interface KnowledgeResult {
  /**
   * The name of its document.
   */
  title: string;
  content: string;
  /**
   * From 0 to 1. It orders the results of one search.
   */
  score: number;
  file_id: string;
  knowledge_base_id: string;
  /**
   * Its place in the document, from 1.
   */
  passage: number;
}
export interface Agent {
  id: string;
  workspace_id: string;
  name: string;
  slug: string;
  description: string | null;
  system_prompt: string | null;
  model: string | null;
  tools: string[];
  knowledge_bases: string[];
  mcp_servers: string[];
  can_spawn: string[];
  confirm_before: string[];
  guardrails: {
    [k: string]: unknown;
  };
  max_steps: number;
  max_context_size: number;
  temperature: number | null;
  memory: boolean;
  status: 'draft' | 'published' | 'paused';
  remote_url: string | null;
  /**
   * Every value is `***`.
   */
  remote_headers: {
    [k: string]: unknown;
  } | null;
  metadata: {
    [k: string]: unknown;
  };
  created_by: string;
  created_at: string;
  updated_at: string;
}
export interface AgentAnswer {
  content: string;
  /**
   * Send it again to go on with this session.
   */
  session_id: string;
  agent_id: string | null;
  end_user_id: string | null;
  /**
   * `needs_input` waits for a confirmation, `escalated` for a person, and `in_progress` for a task.
   */
  status: 'completed' | 'needs_input' | 'escalated' | 'in_progress';
  finish_reason: ('stop' | 'length' | 'max_steps') | null;
  confirmation: ToolCall | null;
  structured_outputs: {
    [k: string]: unknown;
  }[];
  usage: {
    input_tokens: number;
    output_tokens: number;
    total_tokens: number;
  };
}
export interface ToolCall {
  call_id: string;
  tool: string;
  input: {
    [k: string]: unknown;
  };
}
export interface AgentMessage {
  id: string;
  number: number;
  role: 'user' | 'assistant' | 'tool';
  content: string;
  /**
   * The admin who answered in the agent's place.
   */
  author_id: string | null;
  tool_calls: ToolCall[] | null;
  /**
   * The call whose result this is.
   */
  call_id: string | null;
  tool: string | null;
  status:
    | (
        | 'pending'
        | 'needs_confirmation'
        | 'confirmed'
        | 'succeeded'
        | 'failed'
        | 'rejected'
        | 'held'
        | 'interrupted'
      )
    | null;
  approval_id: string | null;
  created_at: string;
}
export interface AgentSession {
  id: string;
  /**
   * What continues it: the one that was sent, else its id.
   */
  session_id: string;
  agent_id: string | null;
  /**
   * The agent's slug.
   */
  agent: string | null;
  user_id: string;
  end_user_id: string | null;
  conversation_id: string | null;
  title: string;
  status: 'active' | 'needs_input' | 'escalated';
  confirmation: ToolCall | null;
  escalation_reason: string | null;
  message_count: number;
  created_at: string;
  updated_at: string;
}
export interface AgentTask {
  id: string;
  agent_id: string;
  /**
   * The agent's slug.
   */
  agent: string;
  session_id: string;
  end_user_id: string | null;
  conversation_id: string | null;
  title: string;
  description: string | null;
  status: 'pending' | 'in_progress' | 'needs_input' | 'completed' | 'failed' | 'cancelled';
  /**
   * What a task that `needs_input` waits for.
   */
  confirmation: ToolCall | null;
  result: string | null;
  error: string | null;
  created_at: string;
  updated_at: string;
  finished_at: string | null;
}
export interface AgentMemory {
  id: string;
  agent_id: string;
  /**
   * Whose turn wrote it.
   */
  user_id: string;
  /**
   * With none, it is about `user_id`.
   */
  end_user_id: string | null;
  content: string;
  created_at: string;
}
export interface EndUser {
  id: string;
  external_id: string | null;
  email: string | null;
  phone: string | null;
  name: string | null;
  metadata: {
    [k: string]: unknown;
  };
  created_at: string;
  updated_at: string;
}
export interface LvngTable {
  table: string;
  /**
   * In operations and scopes.
   */
  name: string;
  /**
   * In events.
   */
  singular: string;
  description: string | null;
  path: string;
  /**
   * The column that names a row in a path.
   */
  key: string | null;
  is_shared: boolean;
  has_events: boolean;
  search: string[];
  /**
   * Those that your scopes allow.
   */
  operations: ('list' | 'get' | 'create' | 'update' | 'delete')[];
  columns: {
    name: string;
    description: string | null;
    /**
     * Postgres's name for it, or for its items, such as `int4` or `timestamptz`. `enum` for an enum.
     */
    type: string;
    is_array: boolean;
    /**
     * Of an enum.
     */
    values: string[] | null;
    max_length: number | null;
    is_nullable: boolean;
    has_default: boolean;
    can_read: boolean;
    can_create: boolean;
    can_update: boolean;
    can_order: boolean;
    /**
     * Its parameter in the table's list.
     */
    filter: string;
    /**
     * Those that its filter takes, such as `eq` and `in`.
     */
    operators: string[];
    /**
     * Built-in tables are such as `users` and `workspaces`.
     */
    references: {
      table: string;
      column: string;
      is_built_in: boolean;
    } | null;
  }[];
}
export interface Comment {
  id: string;
  ticket_id: string;
  /**
   * Null when the help desk itself wrote the comment.
   */
  author_id: string | null;
  body: string;
  /**
   * Only the staff read an internal comment.
   */
  is_internal: boolean;
  customer_id: string;
  created_at: string;
  updated_at: string;
}
export interface LvngTablePagination {
  limit: number;
  offset: number;
  /**
   * The number of all matches. Past 2,000 it is null, unless `with_total` says otherwise.
   */
  total: number | null;
  hasMore: boolean;
  /**
   * Gives the next page. Unlike `offset`, it is not upset by new rows.
   */
  cursor: string | null;
}
export interface Tag {
  id: string;
  name: string;
  customer_id: string;
  created_at: string;
  updated_at: string;
}
export interface TicketTag {
  id: string;
  ticket_id: string;
  tag_id: string;
  customer_id: string;
  created_at: string;
  updated_at: string;
}
/**
 * Requests for help. Each company numbers its own from 1.
 */
export interface Ticket {
  id: string;
  number: number;
  subject: string;
  body: string;
  /**
   * A pending ticket waits for its requester.
   */
  status: 'open' | 'pending' | 'closed';
  requester_id: string;
  assignee_id: string | null;
  merged_into_id: string | null;
  customer_id: string;
  created_at: string;
  updated_at: string;
}

type KnownErrorCode =
  | 'VALIDATION_ERROR'
  | 'UNAUTHORIZED'
  | 'BUDGET_EXCEEDED'
  | 'FORBIDDEN'
  | 'INSUFFICIENT_SCOPE'
  | 'GOVERNANCE_BLOCKED'
  | 'NOT_FOUND'
  | 'METHOD_NOT_ALLOWED'
  | 'REQUEST_TIMEOUT'
  | 'CONFLICT'
  | 'ALREADY_EXISTS'
  | 'FENCE_IN_PROGRESS'
  | 'NOT_CONNECTED'
  | 'CURSOR_EXPIRED'
  | 'PAYLOAD_TOO_LARGE'
  | 'UNSUPPORTED_MEDIA_TYPE'
  | 'GUARDRAIL_BLOCKED'
  | 'IDENTITY_REQUIRED'
  | 'RATE_LIMIT_EXCEEDED'
  | 'QUOTA_EXCEEDED'
  | 'MODEL_RATE_LIMITED'
  | 'HEADERS_TOO_LARGE'
  | 'CLIENT_CLOSED'
  | 'INTERNAL_ERROR'
  | 'PLATFORM_ERROR'
  | 'ACTION_FAILED'
  | 'AGENT_FAILED'
  | 'MODEL_ERROR'
  | 'SERVICE_UNAVAILABLE'
  | 'CIRCUIT_OPEN'
  | 'MODEL_NOT_CONFIGURED'
  | 'GATEWAY_TIMEOUT'
  | 'MODEL_TIMEOUT'
  | 'PRECONDITION_FAILED'
  | 'REFUSED';

interface Route {
  method: string;
  path: string;
  query?: string[];
  isForm?: boolean;
}

const routes: Record<keyof Operations, Route> = {
  me_get: {"method":"GET","path":"/api/v2/me"},
  me_update: {"method":"PATCH","path":"/api/v2/me"},
  workspaces_create: {"method":"POST","path":"/api/v2/workspaces"},
  workspaces_list: {"method":"GET","path":"/api/v2/workspaces","query":["limit","offset"]},
  workspaces_delete: {"method":"DELETE","path":"/api/v2/workspaces/{id}"},
  workspaces_get: {"method":"GET","path":"/api/v2/workspaces/{id}"},
  workspaces_update: {"method":"PATCH","path":"/api/v2/workspaces/{id}"},
  members_list: {"method":"GET","path":"/api/v2/members","query":["limit","offset"]},
  members_remove: {"method":"DELETE","path":"/api/v2/members/{userId}"},
  members_update: {"method":"PATCH","path":"/api/v2/members/{userId}"},
  invitations_accept: {"method":"POST","path":"/api/v2/invitations/{token}/accept"},
  invitations_create: {"method":"POST","path":"/api/v2/invitations"},
  invitations_list: {"method":"GET","path":"/api/v2/invitations","query":["limit","offset"]},
  invitations_delete: {"method":"DELETE","path":"/api/v2/invitations/{id}"},
  audit_log_list: {"method":"GET","path":"/api/v2/audit-log","query":["limit","offset","action","resource_type","resource_id","actor_id"]},
  rate_limits_get: {"method":"GET","path":"/api/v2/rate-limits"},
  api_keys_create: {"method":"POST","path":"/api/v2/api-keys"},
  api_keys_list: {"method":"GET","path":"/api/v2/api-keys","query":["limit","offset","include_revoked"]},
  api_keys_get: {"method":"GET","path":"/api/v2/api-keys/{id}"},
  api_keys_revoke: {"method":"DELETE","path":"/api/v2/api-keys/{id}"},
  api_keys_update: {"method":"PATCH","path":"/api/v2/api-keys/{id}"},
  api_keys_rotate: {"method":"POST","path":"/api/v2/api-keys/{id}/rotate"},
  api_keys_usage: {"method":"GET","path":"/api/v2/developer/api-keys/{id}/usage","query":["days","from","to"]},
  auth_signed_url: {"method":"POST","path":"/api/v2/auth/signed-url"},
  auth_token: {"method":"POST","path":"/api/v2/auth/token"},
  auth_verify: {"method":"GET","path":"/api/v2/auth/verify"},
  devices_create: {"method":"POST","path":"/api/v2/devices"},
  devices_heartbeat: {"method":"POST","path":"/api/v2/devices/heartbeat"},
  conversations_create: {"method":"POST","path":"/api/v2/conversations"},
  conversations_list: {"method":"GET","path":"/api/v2/conversations","query":["type","unread","archived","limit","offset"]},
  conversations_delete: {"method":"DELETE","path":"/api/v2/conversations/{id}"},
  conversations_get: {"method":"GET","path":"/api/v2/conversations/{id}"},
  conversations_update: {"method":"PATCH","path":"/api/v2/conversations/{id}"},
  conversation_messages_list: {"method":"GET","path":"/api/v2/conversations/{id}/messages","query":["cursor","limit","offset","parent_message_id"]},
  conversation_messages_send: {"method":"POST","path":"/api/v2/conversations/{id}/messages"},
  conversation_members_add: {"method":"POST","path":"/api/v2/conversations/{id}/members"},
  conversation_members_remove: {"method":"DELETE","path":"/api/v2/conversations/{id}/members/{memberId}"},
  read_receipts_create: {"method":"POST","path":"/api/v2/conversations/{id}/read-receipts"},
  channels_create: {"method":"POST","path":"/api/v2/channels"},
  channels_list: {"method":"GET","path":"/api/v2/channels","query":["limit","offset","workspace_id","channel_type"]},
  channels_delete: {"method":"DELETE","path":"/api/v2/channels/{id}"},
  channels_get: {"method":"GET","path":"/api/v2/channels/{id}"},
  channels_update: {"method":"PATCH","path":"/api/v2/channels/{id}"},
  messages_create: {"method":"POST","path":"/api/v2/messages"},
  messages_list: {"method":"GET","path":"/api/v2/messages","query":["channel_id","cursor","limit","offset","parent_message_id"]},
  messages_delete: {"method":"DELETE","path":"/api/v2/messages/{id}"},
  messages_get: {"method":"GET","path":"/api/v2/messages/{id}"},
  messages_update: {"method":"PATCH","path":"/api/v2/messages/{id}"},
  artifacts_create: {"method":"POST","path":"/api/v2/artifacts"},
  artifacts_list: {"method":"GET","path":"/api/v2/artifacts","query":["limit","offset","workspace_id","type","status"]},
  artifacts_delete: {"method":"DELETE","path":"/api/v2/artifacts/{id}"},
  artifacts_get: {"method":"GET","path":"/api/v2/artifacts/{id}"},
  artifacts_update: {"method":"PATCH","path":"/api/v2/artifacts/{id}"},
  artifacts_meta: {"method":"GET","path":"/v2/artifacts/meta"},
  webhooks_create: {"method":"POST","path":"/api/v2/developer/webhooks"},
  webhooks_list: {"method":"GET","path":"/api/v2/developer/webhooks","query":["limit","offset"]},
  webhooks_delete: {"method":"DELETE","path":"/api/v2/developer/webhooks/{id}"},
  webhooks_get: {"method":"GET","path":"/api/v2/developer/webhooks/{id}"},
  webhooks_update: {"method":"PATCH","path":"/api/v2/developer/webhooks/{id}"},
  webhooks_rotate_secret: {"method":"POST","path":"/api/v2/developer/webhooks/{id}/rotate-secret"},
  webhook_deliveries_list: {"method":"GET","path":"/api/v2/developer/webhooks/{id}/deliveries","query":["limit","offset","status","event"]},
  webhook_deliveries_retry: {"method":"POST","path":"/api/v2/developer/webhooks/{id}/deliveries/{deliveryId}/retry"},
  webhooks_test: {"method":"POST","path":"/api/v2/developer/webhooks/{id}/test"},
  workflows_create: {"method":"POST","path":"/api/v2/workflows"},
  workflows_list: {"method":"GET","path":"/api/v2/workflows","query":["limit","offset","status","workspace_id"]},
  workflows_delete: {"method":"DELETE","path":"/api/v2/workflows/{id}"},
  workflows_get: {"method":"GET","path":"/api/v2/workflows/{id}"},
  workflows_update: {"method":"PATCH","path":"/api/v2/workflows/{id}"},
  workflows_schema: {"method":"GET","path":"/api/v2/workflows/{id}/schema"},
  workflow_revisions_get: {"method":"GET","path":"/api/v2/workflows/{id}/revisions/{number}"},
  workflow_revisions_list: {"method":"GET","path":"/api/v2/workflows/{id}/revisions","query":["limit","offset"]},
  workflows_publish: {"method":"POST","path":"/api/v2/workflows/{id}/publish"},
  workflows_rollback: {"method":"POST","path":"/api/v2/workflows/{id}/rollback"},
  workflows_execute: {"method":"POST","path":"/api/v2/workflows/{id}/execute","query":["wait"]},
  workflow_runs_get: {"method":"GET","path":"/api/v2/workflows/{id}/runs/{runId}"},
  workflow_runs_terminate: {"method":"DELETE","path":"/api/v2/workflows/{id}/runs/{runId}"},
  workflow_runs_list: {"method":"GET","path":"/api/v2/workflows/{id}/runs","query":["limit","offset","status","session_id"]},
  workflow_runs_retry: {"method":"POST","path":"/api/v2/workflows/{id}/runs/{runId}/retry"},
  workflow_runs_events: {"method":"GET","path":"/api/v2/workflows/{id}/runs/{runId}/events","query":["after"]},
  approvals_approve: {"method":"POST","path":"/api/v2/approvals/{id}/approve"},
  workflow_runs_approve: {"method":"POST","path":"/api/v2/workflows/{id}/runs/{runId}/approve"},
  approvals_list: {"method":"GET","path":"/api/v2/approvals","query":["limit","offset","status"]},
  approvals_reject: {"method":"POST","path":"/api/v2/approvals/{id}/reject"},
  workflow_runs_reject: {"method":"POST","path":"/api/v2/workflows/{id}/runs/{runId}/reject"},
  workflow_triggers_create: {"method":"POST","path":"/api/v2/workflows/{id}/triggers"},
  workflow_triggers_list: {"method":"GET","path":"/api/v2/workflows/{id}/triggers","query":["limit","offset"]},
  workflow_triggers_delete: {"method":"DELETE","path":"/api/v2/workflows/{id}/triggers/{triggerId}"},
  workflow_triggers_get: {"method":"GET","path":"/api/v2/workflows/{id}/triggers/{triggerId}"},
  workflow_triggers_update: {"method":"PATCH","path":"/api/v2/workflows/{id}/triggers/{triggerId}"},
  workflow_triggers_post: {"method":"POST","path":"/api/v2/hooks/{token}"},
  workflows_parse: {"method":"POST","path":"/api/v2/workflows/parse"},
  workflow_schedules_create: {"method":"POST","path":"/api/v2/workflows/{id}/schedules"},
  workflow_schedules_list: {"method":"GET","path":"/api/v2/workflows/{id}/schedules"},
  workflow_schedules_delete: {"method":"DELETE","path":"/api/v2/workflows/{id}/schedules/{scheduleId}"},
  workflow_schedules_update: {"method":"PATCH","path":"/api/v2/workflows/{id}/schedules/{scheduleId}"},
  platform_integrations_create: {"method":"POST","path":"/api/v2/platform-integrations"},
  platform_integrations_list: {"method":"GET","path":"/api/v2/platform-integrations"},
  platform_integrations_delete: {"method":"DELETE","path":"/api/v2/platform-integrations/{id}"},
  platform_integrations_get: {"method":"GET","path":"/api/v2/platform-integrations/{id}"},
  platform_integrations_update: {"method":"PATCH","path":"/api/v2/platform-integrations/{id}"},
  platform_integrations_test: {"method":"POST","path":"/api/v2/platform-integrations/{id}/test"},
  platform_channels_list: {"method":"GET","path":"/api/v2/platform-integrations/{id}/channels"},
  platform_channels_sync: {"method":"POST","path":"/api/v2/platform-integrations/{id}/sync-channels"},
  platform_channels_update: {"method":"PATCH","path":"/api/v2/platform-integrations/channels/{channelId}"},
  platform_integrations_create_key: {"method":"POST","path":"/api/v2/platform-integrations/{id}/api-key"},
  platform_integrations_revoke_key: {"method":"DELETE","path":"/api/v2/platform-integrations/{id}/api-key"},
  platform_integrations_rotate_secret: {"method":"POST","path":"/api/v2/platform-integrations/{id}/webhook-secret"},
  ingest_create: {"method":"POST","path":"/v2/ingest"},
  platform_events_receive: {"method":"POST","path":"/api/v2/platform-integrations/{id}/events"},
  workspace_secrets_create: {"method":"POST","path":"/api/v2/workspaces/{id}/secrets"},
  workspace_secrets_list: {"method":"GET","path":"/api/v2/workspaces/{id}/secrets","query":["limit","offset"]},
  workspace_secrets_delete: {"method":"DELETE","path":"/api/v2/workspaces/{id}/secrets/{secret}"},
  workflow_secrets_create: {"method":"POST","path":"/api/v2/workflows/{id}/secrets"},
  workflow_secrets_list: {"method":"GET","path":"/api/v2/workflows/{id}/secrets","query":["limit","offset"]},
  workflow_secrets_delete: {"method":"DELETE","path":"/api/v2/workflows/{id}/secrets/{secret}"},
  actions_list: {"method":"GET","path":"/api/v2/actions","query":["format","provider","domain","risk_level","connected_only","workspace_id","limit","offset"]},
  actions_evaluate: {"method":"POST","path":"/api/v2/actions/evaluate"},
  actions_run: {"method":"POST","path":"/api/v2/actions/run"},
  action_runs_get: {"method":"GET","path":"/api/v2/actions/runs/{id}"},
  action_runs_list: {"method":"GET","path":"/api/v2/actions/runs","query":["status","execution_id","session_id","workspace_id","workflow_id","run_id","approval_id","actor_id","action","from","to","limit","offset"]},
  action_policies_create: {"method":"POST","path":"/api/v2/action-policies"},
  action_policies_list: {"method":"GET","path":"/api/v2/action-policies","query":["limit","offset"]},
  action_policies_delete: {"method":"DELETE","path":"/api/v2/action-policies/{id}"},
  action_policies_get: {"method":"GET","path":"/api/v2/action-policies/{id}"},
  action_policies_update: {"method":"PATCH","path":"/api/v2/action-policies/{id}"},
  tools_create: {"method":"POST","path":"/api/v2/tools"},
  tools_list: {"method":"GET","path":"/api/v2/tools","query":["limit","offset"]},
  tools_delete: {"method":"DELETE","path":"/api/v2/tools/{id}"},
  tools_get: {"method":"GET","path":"/api/v2/tools/{id}"},
  tools_update: {"method":"PATCH","path":"/api/v2/tools/{id}"},
  mcps_create: {"method":"POST","path":"/api/v2/mcps"},
  mcps_list: {"method":"GET","path":"/api/v2/mcps","query":["limit","offset"]},
  mcps_delete: {"method":"DELETE","path":"/api/v2/mcps/{id}"},
  mcps_get: {"method":"GET","path":"/api/v2/mcps/{id}"},
  mcps_update: {"method":"PATCH","path":"/api/v2/mcps/{id}"},
  mcps_refresh: {"method":"POST","path":"/api/v2/mcps/{id}/refresh"},
  models_create: {"method":"POST","path":"/api/v2/models"},
  models_list: {"method":"GET","path":"/api/v2/models","query":["limit","offset","kind"]},
  models_delete: {"method":"DELETE","path":"/api/v2/models/{id}"},
  models_get: {"method":"GET","path":"/api/v2/models/{id}"},
  models_update: {"method":"PATCH","path":"/api/v2/models/{id}"},
  models_verify: {"method":"POST","path":"/api/v2/models/{id}/verify"},
  model_registry_list: {"method":"GET","path":"/api/v2/models/registry","query":["limit","offset","provider","kind","tier","supports_tools"]},
  model_providers_list: {"method":"GET","path":"/api/v2/models/registry/providers"},
  usage_get_budget: {"method":"GET","path":"/api/v2/usage/budget"},
  usage_set_budget: {"method":"PUT","path":"/api/v2/usage/budget"},
  usage_list: {"method":"GET","path":"/api/v2/usage","query":["limit","offset","group_by","from","to"]},
  knowledge_bases_create: {"method":"POST","path":"/api/v2/knowledge-bases"},
  knowledge_bases_list: {"method":"GET","path":"/api/v2/knowledge-bases","query":["limit","offset","workspace_id"]},
  knowledge_bases_delete: {"method":"DELETE","path":"/api/v2/knowledge-bases/{id}"},
  knowledge_bases_get: {"method":"GET","path":"/api/v2/knowledge-bases/{id}"},
  knowledge_bases_update: {"method":"PATCH","path":"/api/v2/knowledge-bases/{id}"},
  knowledge_files_delete: {"method":"DELETE","path":"/api/v2/knowledge-bases/{id}/files/{fileId}"},
  knowledge_files_get: {"method":"GET","path":"/api/v2/knowledge-bases/{id}/files/{fileId}"},
  knowledge_files_list: {"method":"GET","path":"/api/v2/knowledge-bases/{id}/files","query":["limit","offset","status"]},
  knowledge_files_upload: {"method":"POST","path":"/api/v2/knowledge-bases/{id}/files","isForm":true},
  knowledge_upload: {"method":"POST","path":"/api/knowledge/upload"},
  knowledge_bases_query: {"method":"POST","path":"/api/v2/knowledge-bases/{id}/query"},
  knowledge_search: {"method":"POST","path":"/api/knowledge/search"},
  agents_create: {"method":"POST","path":"/api/v2/agents"},
  agents_list: {"method":"GET","path":"/api/v2/agents","query":["limit","offset","workspace_id","status"]},
  agents_delete: {"method":"DELETE","path":"/api/v2/agents/{agent}"},
  agents_get: {"method":"GET","path":"/api/v2/agents/{agent}"},
  agents_update: {"method":"PATCH","path":"/api/v2/agents/{agent}"},
  agents_message: {"method":"POST","path":"/api/v2/agents/{agent}/message"},
  sessions_respond: {"method":"POST","path":"/api/v2/sessions/{session}/respond"},
  chat_send: {"method":"POST","path":"/api/v2/chat"},
  chat_stream: {"method":"POST","path":"/api/v2/chat/stream"},
  agents_ag_ui: {"method":"POST","path":"/api/v2/agents/{agent}/ag-ui"},
  session_messages_create: {"method":"POST","path":"/api/v2/sessions/{session}/messages"},
  session_messages_list: {"method":"GET","path":"/api/v2/sessions/{session}/messages","query":["agent","agent_id","end_user_id","limit","offset"]},
  sessions_delete: {"method":"DELETE","path":"/api/v2/sessions/{session}","query":["agent","agent_id","end_user_id"]},
  sessions_get: {"method":"GET","path":"/api/v2/sessions/{session}","query":["agent","agent_id","end_user_id"]},
  sessions_list: {"method":"GET","path":"/api/v2/sessions","query":["agent","agent_id","end_user_id","limit","offset","status","session_id","conversation_id"]},
  sessions_resume: {"method":"POST","path":"/api/v2/sessions/{session}/resume"},
  tasks_cancel: {"method":"DELETE","path":"/api/v2/tasks/{id}"},
  tasks_get: {"method":"GET","path":"/api/v2/tasks/{id}"},
  tasks_create: {"method":"POST","path":"/api/v2/tasks"},
  tasks_list: {"method":"GET","path":"/api/v2/tasks","query":["agent","agent_id","end_user_id","limit","offset","status","conversation_id"]},
  agent_memories_delete: {"method":"DELETE","path":"/api/v2/agents/{agent}/memories/{id}"},
  agent_memories_erase: {"method":"DELETE","path":"/api/v2/agents/{agent}/memories","query":["end_user_id"]},
  agent_memories_list: {"method":"GET","path":"/api/v2/agents/{agent}/memories","query":["end_user_id","limit","offset"]},
  end_users_delete: {"method":"DELETE","path":"/api/v2/end-users/{id}"},
  end_users_get: {"method":"GET","path":"/api/v2/end-users/{id}"},
  end_users_update: {"method":"PATCH","path":"/api/v2/end-users/{id}"},
  end_users_list: {"method":"GET","path":"/api/v2/end-users","query":["limit","offset","external_id","email","phone"]},
  end_users_create: {"method":"POST","path":"/api/v2/end-users"},
  config_export: {"method":"GET","path":"/api/v2/config/export"},
  config_import: {"method":"POST","path":"/api/v2/config/import","query":["dry_run"]},
  customers_export: {"method":"GET","path":"/api/v2/customers/{id}/export"},
  customers_erase: {"method":"POST","path":"/api/v2/customers/{id}/erase"},
  health_get: {"method":"GET","path":"/health"},
  health_version: {"method":"GET","path":"/version"},
  health_workflows: {"method":"GET","path":"/api/v2/workflows/health"},
  health_live: {"method":"GET","path":"/healthz"},
  health_ready: {"method":"GET","path":"/readyz"},
  discovery_list: {"method":"GET","path":"/v2/discover"},
  discovery_agent_card: {"method":"GET","path":"/.well-known/agent-card.json"},
  discovery_capabilities: {"method":"GET","path":"/capabilities"},
  discovery_openapi: {"method":"GET","path":"/openapi.json"},
  analytics_record: {"method":"POST","path":"/analytics/events"},
  lvng_tables_list: {"method":"GET","path":"/api/v2/tables"},
  lvng_tables_watch: {"method":"GET","path":"/api/v2/tables/{table}/events","query":["after"]},
  comments_list: {"method":"GET","path":"/api/app/comments","query":["order","limit","offset","cursor","with_total","search","id","ticket_id","author_id","body","is_internal","customer_id","created_at","updated_at"]},
  comments_create: {"method":"POST","path":"/api/app/comments"},
  comments_get: {"method":"GET","path":"/api/app/comments/{id}"},
  comments_update: {"method":"PATCH","path":"/api/app/comments/{id}"},
  comments_delete: {"method":"DELETE","path":"/api/app/comments/{id}"},
  tags_list: {"method":"GET","path":"/api/app/tags","query":["order","limit","offset","cursor","with_total","id","name","customer_id","created_at","updated_at"]},
  tags_create: {"method":"POST","path":"/api/app/tags"},
  tags_get: {"method":"GET","path":"/api/app/tags/{id}"},
  tags_update: {"method":"PATCH","path":"/api/app/tags/{id}"},
  tags_delete: {"method":"DELETE","path":"/api/app/tags/{id}"},
  ticket_tags_list: {"method":"GET","path":"/api/app/ticket_tags","query":["order","limit","offset","cursor","with_total","id","ticket_id","tag_id","customer_id","created_at","updated_at"]},
  ticket_tags_create: {"method":"POST","path":"/api/app/ticket_tags"},
  ticket_tags_delete: {"method":"DELETE","path":"/api/app/ticket_tags/{id}"},
  tickets_list: {"method":"GET","path":"/api/app/tickets","query":["order","limit","offset","cursor","with_total","search","id","number","subject","body","status","requester_id","assignee_id","merged_into_id","customer_id","created_at","updated_at"]},
  tickets_create: {"method":"POST","path":"/api/app/tickets"},
  tickets_get: {"method":"GET","path":"/api/app/tickets/{id}"},
  tickets_update: {"method":"PATCH","path":"/api/app/tickets/{id}"},
  tickets_delete: {"method":"DELETE","path":"/api/app/tickets/{id}"},
  tickets_merge: {"method":"POST","path":"/api/app/tickets/{id}/merge"},
};

const TABLES = {
  "comments": {"list":"comments_list","search":["body"]},
  "tags": {"list":"tags_list","search":[]},
  "ticket_tags": {"list":"ticket_tags_list","search":[]},
  "tickets": {"list":"tickets_list","search":["number","subject","body"]},
} as const;


/** A later server may add codes. */
type ErrorCode =
  KnownErrorCode | 'CONNECTION_FAILED' | 'GRAPHQL_ERROR' | 'UNKNOWN_OPERATION' | (string & {});

interface FieldProblem {
  field: string;
  message: string;
  /** In a configuration. */
  line?: number;
}

interface ErrorBody {
  code?: ErrorCode;
  message?: string;
  details?: FieldProblem[];
  retryAfter?: number;
  request_id?: string;
}

/** Whatever the server refused or failed at, and a server that cannot be reached. */
class LvngError extends Error {
  override name = 'LvngError';
  /** 0 when nothing answered. */
  readonly status: number;
  readonly code: ErrorCode;
  readonly details: FieldProblem[];
  /** Seconds. */
  readonly retryAfter: number | undefined;
  readonly requestId: string | undefined;

  constructor(status: number, body: ErrorBody, options?: ErrorOptions) {
    super(body.message ?? `The server answered ${status}`, options);
    this.status = status;
    this.code = body.code ?? `HTTP_${status}`;
    this.details = body.details ?? [];
    this.retryAfter = body.retryAfter;
    this.requestId = body.request_id;
  }
}

function connectionFailed(url: string, cause: unknown): LvngError {
  const message = `The connection to ${new URL(url).origin} failed`;
  return new LvngError(0, { code: 'CONNECTION_FAILED', message }, { cause });
}

/** A proxy's own error page has no JSON, but may have a Retry-After. */
async function errorOf(response: Response): Promise<LvngError> {
  const body = (await response.json().catch(() => undefined)) as ErrorBody | undefined;
  const retryAfter = Number(response.headers.get('retry-after') ?? NaN);
  return new LvngError(response.status, { ...(retryAfter >= 0 && { retryAfter }), ...body });
}

// Sends one request, and again when that is safe and may help.

interface ClientOptions {
  /** The server's root, such as `http://127.0.0.1:3000`. */
  url: string;
  /** An API key or a JWT, or a function that gives the current one. Public routes need none. */
  token?: string | (() => string | undefined | Promise<string | undefined>);
  /** Chooses among a user's customers. */
  customerId?: string;
  headers?: Record<string, string>;
  /** After a 429, a 503 or a lost connection. 3 when left out. */
  retries?: number;
  fetch?: typeof fetch;
}

interface CallOptions {
  signal?: AbortSignal;
  headers?: Record<string, string>;
  /** A POST gets a random one when it is left out. */
  idempotencyKey?: string;
}

interface Outgoing {
  method: string;
  /** From the server's root, with its query. */
  path: string;
  body?: string | FormData;
}

const FIRST_DELAY_MS = 500;
const LONGEST_WAIT_SECONDS = 60;
const LASTING_CODES = ['QUOTA_EXCEEDED', 'MODEL_NOT_CONFIGURED'];

// Not randomUUID, which a page served over plain HTTP lacks.
const randomKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');

function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const giveUp = (): void => {
      clearTimeout(timer);
      reject(signal?.reason as Error);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', giveUp);
      resolve();
    }, ms);
    signal?.addEventListener('abort', giveUp, { once: true });
  });
}

/** The jitter keeps clients that failed together from coming back together. */
const backoffMs = (attempt: number): number =>
  FIRST_DELAY_MS * 2 ** attempt * (0.5 + Math.random() / 2);

function isWorthRetrying({ status, code, retryAfter = 0 }: LvngError): boolean {
  if (LASTING_CODES.includes(code) || retryAfter > LONGEST_WAIT_SECONDS) return false;
  return status === 0 || status === 429 || status === 503;
}

class Transport {
  readonly root: string;
  readonly retries: number;
  readonly #options: ClientOptions;

  constructor(options: ClientOptions) {
    this.#options = options;
    this.root = new URL(options.url.trim()).href.replace(/(\/api\/v2)?\/*$/, '');
    this.retries = options.retries ?? 3;
  }

  /** `read` gets a 2xx response. A connection lost while it reads is retried too. */
  async send<Result>(
    outgoing: Outgoing,
    options: CallOptions,
    read: (response: Response) => Promise<Result>,
  ): Promise<Result> {
    const { method, path, body } = outgoing;
    const { signal } = options;
    const key = options.idempotencyKey ?? (method === 'POST' ? randomKey() : undefined);
    // Not called as a method, which a browser's own fetch refuses.
    const { fetch = globalThis.fetch } = this.#options;
    for (let attempt = 0; ; attempt++) {
      const headers = await this.#headers(outgoing, key, options.headers);
      try {
        const response = await fetch(this.root + path, { method, headers, body, signal });
        if (!response.ok) throw await errorOf(response);
        return await read(response);
      } catch (thrown) {
        signal?.throwIfAborted();
        const error = thrown instanceof LvngError ? thrown : connectionFailed(this.root, thrown);
        if (attempt >= this.retries || !isWorthRetrying(error)) throw error;
        await pause((error.retryAfter ?? 0) * 1000 + backoffMs(attempt), signal);
      }
    }
  }

  async #headers(
    { body }: Outgoing,
    key?: string,
    more?: CallOptions['headers'],
  ): Promise<Headers> {
    const { token, customerId } = this.#options;
    const secret = (typeof token === 'function' ? await token() : token)?.trim();
    // The error of a bad header would quote it.
    if (secret && /[^\x21-\x7e]/.test(secret))
      throw new TypeError('The token has a character that no key or JWT has');
    const headers = new Headers();
    if (secret) headers.set('authorization', `Bearer ${secret}`);
    if (customerId) headers.set('x-customer-id', customerId);
    if (key) headers.set('idempotency-key', key);
    if (typeof body === 'string') headers.set('content-type', 'application/json');
    for (const [name, value] of Object.entries({ ...this.#options.headers, ...more }))
      headers.set(name, value);
    return headers;
  }
}


function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'string' ? value : JSON.stringify(value);
}

const isGiven = ([, value]: [string, unknown]): boolean => value !== undefined && value !== null;

function formOf(fields: [string, unknown][]): FormData {
  const form = new FormData();
  for (const [name, value] of fields.filter(isGiven))
    form.append(name, value instanceof Blob ? value : textOf(value));
  return form;
}

/** A filter such as `{hours: {gte: 2}}` is sent as `hours[gte]=2`. */
function parametersOf([name, value]: [string, unknown]): [string, string][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || value instanceof Date)
    return [[name, textOf(value)]];
  return Object.entries(value)
    .filter(isGiven)
    .map(([operator, operand]) => [`${name}[${operator}]`, textOf(operand)]);
}

/** Sorts an operation's one object of input into its path, query and body. */
function outgoingOf(
  { method, path, query = [], isForm }: Route,
  input: object = {},
): Outgoing {
  const rest = new Map<string, unknown>(Object.entries(input));
  const filled = path.replace(/\{(\w+)\}/g, (_marker, name: string) => {
    const value = textOf(rest.get(name) ?? '');
    // As a part of a URL, each of these would lead to another route.
    if (/^\.{0,2}$/.test(value)) throw new TypeError(`${name} is required`);
    rest.delete(name);
    return encodeURIComponent(value);
  });
  const inQuery = [...rest].filter(([name]) => query.includes(name)).filter(isGiven);
  const search = new URLSearchParams(inQuery.flatMap(parametersOf)).toString();
  const fields = [...rest].filter(([name]) => !query.includes(name));
  const target = { method, path: search ? `${filled}?${search}` : filled };
  if (Array.isArray(input)) return { ...target, body: JSON.stringify(input) };
  if (method === 'GET' || fields.length === 0) return target;
  return { ...target, body: isForm ? formOf(fields) : JSON.stringify(Object.fromEntries(fields)) };
}

// Reads this server's event streams. It uses no library, because an app's client has no dependency.

interface ServerSentEvent {
  event?: string;
  id?: string;
  data: string;
}

/** The server writes each field once, ends each line with a line feed, and has JSON on one line as its data. */
function eventIn(frame: string): ServerSentEvent | [] {
  const field = (name: string): string | undefined =>
    frame
      .split('\n')
      .find((line) => line.startsWith(`${name}: `))
      ?.slice(name.length + 2);
  const data = field('data');
  return data === undefined ? [] : { event: field('event'), id: field('id'), data };
}

/** `onBytes` is called whenever something arrives, a heartbeat too. */
async function* messagesOf(
  response: Response,
  onBytes?: () => void,
): AsyncGenerator<ServerSentEvent> {
  // By a reader, since not every browser can iterate over a stream.
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  if (!reader) return;
  let unfinished = '';
  try {
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      onBytes?.();
      const frames = (unfinished + part.value).split('\n\n');
      unfinished = frames.pop() ?? '';
      yield* frames.flatMap(eventIn);
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}


interface StreamEvent {
  event: string;
  /** Where the stream can be resumed from, if it can. */
  id: string | undefined;
  data: Record<string, unknown>;
}

/** A GET that breaks goes on from its last event. A POST cannot be sent twice, so it throws. */
async function* eventsOf(
  transport: Transport,
  outgoing: Outgoing,
  options: CallOptions,
): AsyncGenerator<StreamEvent> {
  const headers: Record<string, string> = { accept: 'text/event-stream', ...options.headers };
  for (let breaks = 0; ; breaks++) {
    const response = await transport.send(outgoing, { ...options, headers }, (answer) =>
      Promise.resolve(answer),
    );
    if (
      response.status !== 204 &&
      !response.headers.get('content-type')?.includes('event-stream')
    ) {
      await response.body?.cancel();
      throw new TypeError('The answer is no stream: send `stream: true`, or use `call`');
    }
    try {
      for await (const { event, id, data: text } of messagesOf(response)) {
        const data = JSON.parse(text) as StreamEvent['data'];
        if (event === 'error') throw new LvngError(response.status, data as ErrorBody);
        if (id) headers['last-event-id'] = id;
        breaks = 0;
        yield { event: event ?? (typeof data.type === 'string' ? data.type : 'message'), id, data };
      }
      return;
    } catch (error) {
      options.signal?.throwIfAborted();
      if (error instanceof LvngError) throw error;
      if (outgoing.method !== 'GET' || breaks >= transport.retries)
        throw connectionFailed(transport.root, error);
      await pause(backoffMs(breaks), options.signal);
    }
  }
}


type OperationName = keyof Operations;
type Input<Name extends OperationName> = Operations[Name]['input'];
type Output<Name extends OperationName> = Operations[Name]['output'];

/** The input may be left out where none of it is required. */
type Arguments<Name extends OperationName> =
  Record<string, never> extends Input<Name>
    ? [input?: Input<Name>, options?: CallOptions]
    : [input: Input<Name>, options?: CallOptions];

interface Page {
  pagination: { hasMore: boolean; cursor?: string | null };
}

type NamesOf<Shape> = {
  [Name in OperationName]: Operations[Name] extends Shape ? Name : never;
}[OperationName];

type ListName = NamesOf<{ output: Page }>;
type StreamName = NamesOf<{ streams: true }>;
type Item<Name extends ListName> = Extract<
  Output<Name>[keyof Output<Name>],
  unknown[]
>[number];

interface GraphqlAnswer<Data> {
  data?: Data;
  errors?: { message: string; extensions?: ErrorBody }[];
}

const PAGE_SIZE = 100;

function routeOf(name: OperationName): Route {
  if (Object.hasOwn(routes, name)) return routes[name];
  throw new LvngError(0, {
    code: 'UNKNOWN_OPERATION',
    message: `This client has no operation named ${name}. An app's operations are in its generated/client.ts, which lvng generate rewrites`,
  });
}

async function answerOf(response: Response): Promise<unknown> {
  return response.headers.get('content-type')?.includes('json') ? response.json() : response.text();
}

class LvngClient {
  readonly #transport: Transport;

  constructor(options: ClientOptions) {
    this.#transport = new Transport(options);
  }

  /** Calls an operation by its name in openapi.json, with its path parameters, query and body in one object. */
  async call<Name extends OperationName>(
    name: Name,
    ...[input, options = {}]: Arguments<Name>
  ): Promise<Output<Name>> {
    return (await this.#transport.send(
      outgoingOf(routeOf(name), input),
      options,
      answerOf,
    )) as Output<Name>;
  }

  /** Every item of a list, fetched a page at a time as it is needed. */
  async *list<Name extends ListName>(
    name: Name,
    ...[input, options = {}]: Arguments<Name>
  ): AsyncGenerator<Item<Name>> {
    const query: { limit?: number; offset?: number; cursor?: string } = {
      limit: PAGE_SIZE,
      ...input,
    };
    for (;;) {
      const page = (await this.#transport.send(
        outgoingOf(routeOf(name), query),
        options,
        answerOf,
      )) as Page;
      const items = (Object.values(page).find(Array.isArray) ?? []) as Item<Name>[];
      yield* items;
      const { hasMore, cursor } = page.pagination;
      if (!hasMore || items.length === 0) return;
      Object.assign(
        query,
        cursor ? { cursor, offset: undefined } : { offset: (query.offset ?? 0) + items.length },
      );
    }
  }

  /** The server-sent events of a run or a turn, until it ends. An `error` event is thrown. */
  stream<Name extends StreamName>(
    name: Name,
    ...[input, options = {}]: Arguments<Name>
  ): AsyncGenerator<StreamEvent> {
    return eventsOf(this.#transport, outgoingOf(routeOf(name), input), options);
  }

  /** The answer's `data`. The first of its `errors` is thrown. */
  async graphql<Data = Record<string, unknown>>(
    query: string,
    variables?: Record<string, unknown>,
    options: CallOptions = {},
  ): Promise<Data> {
    const outgoing = {
      method: 'POST',
      path: '/graphql',
      body: JSON.stringify({ query, variables }),
    };
    const { data, errors } = (await this.#transport.send(
      outgoing,
      options,
      answerOf,
    )) as GraphqlAnswer<Data>;
    if (!errors?.[0]) return data as Data;
    const { message, extensions } = errors[0];
    throw new LvngError(200, { code: 'GRAPHQL_ERROR', ...extensions, message }, { cause: errors });
  }
}

// One connection to a table's events, which all the lists of that table share: over HTTP/1.1 a browser
// opens only six connections to a server.

type TableRow = { id: string } & Record<string, unknown>;

interface FeedListener {
  /** From now on no change is missed. What came before has to be read. */
  connected: () => void;
  /** The row holds only its `id` when it was deleted, or may no longer be seen. */
  changed: (row: TableRow) => void;
  interrupted: (error: unknown) => void;
}

/** The server sends a heartbeat every 10 seconds. A network that is cut sends no word. */
const SILENCE_MS = 25_000;
/** With this many doublings, the longest pause between two tries is 4 seconds. */
const MAX_DOUBLINGS = 3;

/** A refusal stays a refusal, while an outage or a rate limit passes. */
const isRefusal = (error: unknown): boolean =>
  error instanceof LvngError && error.status >= 400 && error.status < 500 && error.status !== 429;

const pauseAfter = (failures: number, signal: AbortSignal): Promise<void> =>
  pause(backoffMs(Math.min(failures, MAX_DOUBLINGS)), signal).catch(() => {});

class TableFeed {
  readonly #transport: Transport;
  readonly #path: string;
  readonly #listeners = new Set<FeedListener>();
  #running: AbortController | undefined;
  #isConnected = false;

  constructor(transport: Transport, table: string) {
    this.#transport = transport;
    this.#path = `/api/v2/tables/${encodeURIComponent(table)}/events`;
  }

  /** The feed is connected for as long as it has a listener. Returns what removes this one. */
  listen(listener: FeedListener): () => void {
    this.#listeners.add(listener);
    if (this.#isConnected) listener.connected();
    if (!this.#running) void this.#run((this.#running = new AbortController()).signal);
    return () => {
      if (this.#listeners.delete(listener) && this.#listeners.size === 0) this.#stop();
    };
  }

  #stop(): void {
    this.#running?.abort();
    this.#running = undefined;
    this.#isConnected = false;
  }

  async #run(stopped: AbortSignal): Promise<void> {
    for (let failures = 0; !stopped.aborted; failures++) {
      const error = await this.#follow(stopped).catch((thrown: unknown) => thrown);
      if (stopped.aborted) return;
      if (this.#isConnected) failures = 0;
      this.#isConnected = false;
      if (isRefusal(error)) this.#stop();
      for (const listener of this.#listeners) listener.interrupted(error);
      await pauseAfter(failures, stopped);
    }
  }

  /** An `error` event only ends the stream: a token that has expired may have a successor. */
  async #follow(stopped: AbortSignal): Promise<void> {
    const silence = new AbortController();
    let watchdog: ReturnType<typeof setTimeout> | undefined;
    const restartWatchdog = (): void => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => silence.abort(), SILENCE_MS);
    };
    restartWatchdog();
    try {
      const response = await this.#transport.send(
        { method: 'GET', path: this.#path },
        { signal: AbortSignal.any([stopped, silence.signal]) },
        (answer) => Promise.resolve(answer),
      );
      for await (const { event, data } of messagesOf(response, restartWatchdog)) {
        if (event === 'error' || stopped.aborted) return;
        this.#isConnected = true;
        const { data: row } = JSON.parse(data) as { data?: TableRow };
        for (const listener of this.#listeners) {
          if (row) listener.changed(row);
          else listener.connected();
        }
      }
    } finally {
      clearTimeout(watchdog);
    }
  }
}

// Keeps the first rows of a list current. Only Postgres knows which rows a filter, a search and an
// order give, so a change that may move a row has the list read again. Any other is applied in place.
// Invariant: every change after the feed has connected is either applied, or followed by a read.

interface LvngListState<Row> {
  rows: Row[];
  /** More rows match than `limit` allows. */
  hasMore: boolean;
  /** While it is `offline`, the rows are the last that were known. After `failed` there are none, and `error` says why. */
  status: 'loading' | 'live' | 'offline' | 'failed';
  error?: Error;
}

/** It is connected for as long as it has a subscriber, or a `for await` loop that reads its rows. */
interface LvngLiveList<Row> extends AsyncIterable<Row[]> {
  /** Calls `listener` after each change, and returns what stops that. */
  subscribe: (listener: (state: LvngListState<Row>) => void) => () => void;
  /** The same object until something changes, as React's `useSyncExternalStore` needs. */
  getSnapshot: () => LvngListState<Row>;
}

interface ListSource {
  feed: TableFeed;
  read: (signal: AbortSignal) => Promise<{ rows: TableRow[]; hasMore: boolean }>;
  /** The columns whose values decide whether a row is in the list, and where. */
  deciding: string[];
}

/** A burst of changes then costs one read, and a busy table stays within the rate limit. */
const BETWEEN_READS_MS = 300;

class LiveList implements LvngLiveList<TableRow> {
  readonly #source: ListSource;
  readonly #subscribers = new Set<{ listener: (state: LvngListState<TableRow>) => void }>();
  #state: LvngListState<TableRow> = { rows: [], hasMore: false, status: 'loading' };
  #disconnect: (() => void) | undefined;

  constructor(source: ListSource) {
    this.#source = source;
  }

  readonly getSnapshot = (): LvngListState<TableRow> => this.#state;

  readonly subscribe: LvngLiveList<TableRow>['subscribe'] = (listener) => {
    const subscriber = { listener };
    this.#subscribers.add(subscriber);
    this.#disconnect ??= this.#connect();
    return () => {
      if (this.#subscribers.delete(subscriber) && this.#subscribers.size === 0) this.#stop();
    };
  };

  async *[Symbol.asyncIterator](): AsyncGenerator<TableRow[]> {
    let wake = (): void => {};
    const unsubscribe = this.subscribe(() => wake());
    try {
      for (let given: TableRow[] | undefined; ;) {
        const { rows, status, error } = this.#state;
        if (error) throw error;
        if (status === 'live' && rows !== given) yield (given = rows);
        else await new Promise<void>((resolve) => (wake = resolve));
      }
    } finally {
      unsubscribe();
    }
  }

  #stop(): void {
    this.#disconnect?.();
    this.#disconnect = undefined;
  }

  #update(change: Partial<LvngListState<TableRow>>): void {
    const state = (this.#state = { ...this.#state, ...change });
    // In a microtask, a listener that throws is reported as uncaught and does not stop the others.
    for (const subscriber of this.#subscribers)
      queueMicrotask(() => this.#subscribers.has(subscriber) && subscriber.listener(state));
  }

  #report(error: unknown): void {
    if (!isRefusal(error)) return this.#update({ status: 'offline' });
    this.#stop();
    this.#update({ status: 'failed', rows: [], hasMore: false, error: error as Error });
  }

  /** Says whether the list is right afterwards. */
  #apply(row: TableRow): boolean {
    const { rows, hasMore } = this.#state;
    const shown = rows.find(({ id }) => id === row.id);
    if (Object.keys(row).length === 1) {
      if (shown) this.#update({ rows: rows.filter((each) => each !== shown) });
      return !hasMore;
    }
    if (!shown) return false;
    // An event is numbered after its commit, so a read may have overtaken it.
    if (String(row.updated_at) < String(shown.updated_at)) return true;
    const isUnmoved = this.#source.deciding.every(
      (column) => JSON.stringify(row[column]) === JSON.stringify(shown[column]),
    );
    if (isUnmoved) this.#update({ rows: rows.map((each) => (each === shown ? row : each)) });
    return isUnmoved;
  }

  #connect(): () => void {
    const stopping = new AbortController();
    const { signal } = stopping;
    let [isStale, isReading, isConnected] = [false, false, false];
    this.#state = { ...this.#state, status: 'loading', error: undefined };

    const readAgain = async (): Promise<void> => {
      isStale = true;
      if (isReading) return;
      isReading = true;
      for (let failures = 0; isStale && isConnected && !signal.aborted;) {
        isStale = false;
        try {
          const page = await this.#source.read(signal);
          if (isConnected && !signal.aborted) this.#update({ ...page, status: 'live' });
          failures = 0;
          await pause(BETWEEN_READS_MS, signal);
        } catch (error) {
          if (signal.aborted) return;
          isStale = true;
          this.#report(error);
          await pauseAfter(failures++, signal);
        }
      }
      isReading = false;
    };

    const leave = this.#source.feed.listen({
      connected() {
        isConnected = true;
        void readAgain();
      },
      changed: (row) => {
        // A read that is under way may have missed this change.
        if (!this.#apply(row) || isReading) void readAgain();
      },
      interrupted: (error) => {
        isConnected = false;
        this.#report(error);
      },
    });
    return () => {
      stopping.abort();
      leave();
    };
  }
}


type LvngTableName = keyof typeof TABLES;

type ListOf<Table extends LvngTableName> = (typeof TABLES)[Table]['list'];

type LvngRow<Table extends LvngTableName> = Item<ListOf<Table>>;

/** A list's filters, `search` and `order`. `limit` is the number of rows to keep, and 100 when left out. */
type LvngFilter<Table extends LvngTableName> = Omit<
  Input<ListOf<Table>>,
  'offset' | 'cursor' | 'with_total'
>;

interface AppCalls {
  /** Inserts up to 1,000 rows, all or nothing. */
  call<Name extends NamesOf<{ takesList: true }>>(
    name: Name,
    rows: Input<Name>[],
    options?: CallOptions,
  ): Promise<{ success: true; data: (Output<Name> & { data: unknown })['data'][] }>;

  /**
   * A list that stays current, also across a lost connection.
   *
   * @example
   * const stop = client.watch('projects', { open: true }).subscribe(({ rows }) => render(rows));
   */
  watch<Table extends LvngTableName>(
    table: Table,
    filter?: LvngFilter<Table>,
  ): LvngLiveList<LvngRow<Table>>;
}

type LvngAppClient = AppCalls & LvngClient;

interface AnyFilter extends Record<string, unknown> {
  limit?: number;
  order?: string;
  search?: string;
}

const WATCHED_ROWS = 100;

function readerOf(
  client: LvngClient,
  list: ListName,
  { limit = WATCHED_ROWS, ...filter }: AnyFilter,
): ListSource['read'] {
  return async (signal) => {
    const rows: TableRow[] = [];
    for (let cursor: string | null | undefined; ;) {
      const input = { ...filter, limit: limit - rows.length, cursor, with_total: false } as never;
      const page = (await client.call(list, input, { signal })) as unknown as {
        data: TableRow[];
        pagination: { cursor: string | null };
      };
      rows.push(...page.data);
      cursor = page.pagination.cursor;
      if (!cursor || rows.length >= limit) return { rows, hasMore: Boolean(cursor) };
    }
  };
}

/**
 * Calls the app's operations and the built-in ones.
 *
 * @example
 * const client = createClient({ url: 'http://127.0.0.1:3000', token: process.env.LVNG_API_KEY });
 * const { data: me } = await client.call('me_get');
 */
function createClient(options: ClientOptions): LvngAppClient {
  // A list tries again by itself, and has to know at once that it is offline.
  const impatient = { ...options, retries: 0 };
  const [transport, reader] = [new Transport(impatient), new LvngClient(impatient)];
  const known = new Map<string, { list: ListName; search: readonly string[] }>(
    Object.entries(TABLES),
  );
  const feeds = new Map<string, TableFeed>();

  function watch(table: string, filter: AnyFilter = {}): LiveList {
    const { list, search = [] } = known.get(table) ?? {};
    if (!list) {
      throw new LvngError(0, {
        code: 'UNKNOWN_OPERATION',
        message: `This client has no table named ${table} that has a list and events. If the table is new, run lvng generate`,
      });
    }
    const feed = feeds.get(table) ?? new TableFeed(transport, table);
    feeds.set(table, feed);
    const deciding = [
      // A column that is named like a control, such as `order`, is filtered as `_order`.
      ...Object.keys(filter).flatMap((name) => [name, name.replace(/^_/, '')]),
      ...(filter.order?.split(',') ?? []).map((term) => term.trim().replace(/^[-+]/, '')),
      ...(filter.search ? search : []),
    ];
    return new LiveList({ feed, read: readerOf(reader, list, filter), deciding });
  }
  return Object.assign(new LvngClient(options), { watch }) as unknown as LvngAppClient;
}
