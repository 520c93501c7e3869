// The singular names that built-ins have, or have a claim on. An app's table of such a name gets the
// prefix `app_` in flat lists. No word is ever added, because that would take a name from an app: a
// new built-in uses one of these words, or a name that begins with `lvng`.
export const RESERVED_WORDS: ReadonlySet<string> = new Set(
  `action action_outcome action_policy action_run action_verdict admin agent agent_answer
  agent_memory agent_message agent_session agent_task answer answer_confirmation answer_usage
  api_key api_key_usage app approval artifact audit_entry audit_log base64_encoded_binary
  big_float big_int billing boolean budget budget_plan channel conversation conversation_event
  conversation_member conversation_message cursor customer date datetime device discovery
  end_user error escalation event execute file float health id ingest int integration
  internet_address interval invitation json key_value_hash knowledge knowledge_base
  knowledge_basis knowledge_file knowledge_passage knowledge_result knowledge_vector mcp
  mcp_server mcp_tool me me_customer member membership message message_reaction model
  model_provider model_registry mutation outcome page_info pagination platform_channel
  platform_integration platform_key point query rate_limit reaction read read_receipt role run
  run_summary schedule search secret seen_count session session_message string subscription
  support_session table_event task time token_usage tool tool_call trigger usage user uuid
  uuidfilter uuidlist verdict verification webhook webhook_delivery workflow workflow_revision
  workflow_run workflow_schedule workflow_secret workflow_step workflow_summary workflow_trigger
  workspace workspace_secret write`.split(/\s+/),
);
