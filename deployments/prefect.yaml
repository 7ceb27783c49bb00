# The deployments of `makewhole serve`, for a work pool. Install makewhole where the worker runs, then in this folder:
#
#   prefect work-pool create makewhole --type process
#   MAKEWHOLE_HOME=/srv/makewhole prefect deploy --all
#   prefect worker start --pool makewhole
#
# The first nightly run makes the home and its inbox/.
name: makewhole
pull: []

deployments:
  - name: makewhole
    entrypoint: flows.orchestration.definitions.nightly
    parameters:
      home: "{{ $MAKEWHOLE_HOME }}"
    schedules:
      - cron: "30 3 * * *"
        timezone: America/Los_Angeles
    work_pool:
      name: makewhole

  - name: makewhole
    entrypoint: flows.orchestration.definitions.backfill
    parameters:
      home: "{{ $MAKEWHOLE_HOME }}"
    work_pool:
      name: makewhole
