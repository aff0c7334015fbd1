# A connector's CI job. There is no published image: build the Dockerfile, and push it to a
# registry of your own.
name: Connector tests
on: [push, pull_request]

jobs:
  test:
    runs-on: ubuntu-latest
    services:
      ghes:
        image: registry.example.com/your-team/ghes-scim
        ports: ["8080:8080"]
        env:
          GHES_SCIM_TOKEN: ci-only-token
          # A service starts before checkout, so the seed is given in place.
          GHES_SCIM_SEED_JSON: '{"accounts": [{"login": "old-hand"}]}'
    steps:
      - uses: actions/checkout@v5
      - run: ./your-connector-tests http://localhost:8080/api/v3/scim/v2 ci-only-token
      - name: Fail on any finding or note, and if nothing was tested
        if: ${{ !cancelled() }}
        run: docker exec ${{ job.services.ghes.id }} /ghes-scim report --strict --format markdown >> "$GITHUB_STEP_SUMMARY"
