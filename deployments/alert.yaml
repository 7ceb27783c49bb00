# A Prefect automation that sends a notification whenever a run of makewhole needs someone.
# Make a notification block in Prefect's UI (email, Slack, Teams, a webhook), and put its id in place of BLOCK_ID. Then:
#
#   prefect block ls
#   prefect automation create --from-file alert.yaml
#
# For the server of `makewhole serve`, first set PREFECT_API_URL=http://127.0.0.1:4200/api.
name: makewhole needs attention
description: A run was Refused, Held, Failed or Crashed, or has Errors.
trigger:
  type: event
  posture: Reactive
  # An event bears the name of its state, so prefect.flow-run.Failed would miss Refused, Held and Errors.
  expect: ["prefect.flow-run.*"]
  match:
    prefect.resource.id: "prefect.flow-run.*"
    prefect.state-type: [FAILED, CRASHED]
  match_related:
    prefect.resource.role: flow
    prefect.resource.name: [nightly, backfill, run, fetch]
  for_each: [prefect.resource.id]
  threshold: 1
  within: 0
actions:
  - type: send-notification
    block_document_id: BLOCK_ID
    subject: "makewhole {{ flow.name }}: {{ event.resource['prefect.state-name'] }}"
    body: |
      {{ event.resource['prefect.state-message'] }}
      {{ flow_run | ui_url }}
