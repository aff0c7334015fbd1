# A connector's CI job, which installs the wheel. Nothing is on PyPI, so keep the wheel that
# deploy/package.py builds in your repository, or in an index of your own.
name: Connector tests
on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: pip install vendor/ghes_scim-*.whl --requirement requirements.txt
      - name: Run your own tests, and fail on any finding or note
        run: ghes-scim exec --format markdown --output findings.md -- pytest --junitxml tests.xml
      - name: Run the ready-made scenarios
        id: scenarios
        if: ${{ !cancelled() }}
        run: ghes-scim verify --jobs 4 --format junit --output scenarios.xml -- python sync.py
      - name: Write the job summary
        if: ${{ !cancelled() }}
        run: |
          echo "The scenarios ended in ${{ steps.scenarios.outcome }}. scenarios.xml has each result." >>"$GITHUB_STEP_SUMMARY"
          cat findings.md >>"$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: junit
          path: |
            tests.xml
            scenarios.xml
