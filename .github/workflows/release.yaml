# On a tag such as v0.2.0, builds and smoke-tests everything, and then publishes it. CONTRIBUTING.md has
# the steps that the repository's owner takes once.
name: Release
on:
  push:
    tags: ["v*"]

permissions: {}

env:
  IS_PRERELEASE: ${{ contains(github.ref_name, '-') }}

defaults:
  run:
    shell: bash

jobs:
  notes:
    runs-on: ubuntu-24.04
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Take the release notes from the changelog
        run: |
          version=${GITHUB_REF_NAME#v}
          grep -Fqx "version = \"$version\"" Cargo.toml || { echo "Cargo.toml does not have the version $version." && exit 1; }
          awk -v version="${version%%-*}" '/^## / { is_ours = ($2 == version); next } is_ours' CHANGELOG.md >notes.md
          [ -s notes.md ] || { echo "CHANGELOG.md has no section for ${version%%-*}." && exit 1; }
      - uses: actions/upload-artifact@v6
        with:
          name: notes
          path: notes.md

  checks:
    needs: notes
    uses: ./.github/workflows/ci.yaml
    permissions:
      contents: read

  build:
    needs: checks
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.runner }}
    # If Windows fails, the release has no files for it. The timeouts are on steps, since one on the job would cancel it.
    continue-on-error: ${{ startsWith(matrix.runner, 'windows') }}
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: pip install --requirement deploy/requirements.txt
      - run: python deploy/package.py --profile tuned dist
        timeout-minutes: 75
      - run: deploy/smoke-test dist
        timeout-minutes: 15
      # It names only this platform. The next job packs one that names them all.
      - run: rm "dist/ghes-scim-${GITHUB_REF_NAME#v}.tgz"
      - uses: actions/upload-artifact@v6
        with:
          name: built-${{ matrix.runner }}
          path: dist

  collect:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v7
        with:
          pattern: built-*
          path: dist
          merge-multiple: true
      - run: python3 deploy/package.py --collect dist
      - name: Try the main package that was just packed
        run: |
          cp -r examples/node "$RUNNER_TEMP" && cd "$RUNNER_TEMP/node"
          npm install --save-dev --offline "$GITHUB_WORKSPACE"/dist/ghes-scim-{linux-x64-*,[0-9]*}.tgz
          npm test
      - uses: actions/upload-artifact@v6
        with:
          name: release
          path: dist

  image:
    # Nothing is pushed unless the packages have passed their tests.
    needs: collect
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, architecture: amd64 }
          - { runner: ubuntu-24.04-arm, architecture: arm64 }
    runs-on: ${{ matrix.runner }}
    permissions:
      contents: read
      packages: write
    env:
      ARCHITECTURE: ${{ matrix.architecture }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: python3 deploy/notices.py
      - env:
          TOKEN: ${{ github.token }}
        run: |
          image="ghcr.io/${GITHUB_REPOSITORY,,}:$GITHUB_REF_NAME-$ARCHITECTURE"
          docker build --label "org.opencontainers.image.source=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" --tag "$image" .
          docker run --detach --name smoke --publish 127.0.0.1:8080:8080 --env GHES_SCIM_TOKEN=smoke-test "$image"
          curl --fail --retry 20 --retry-delay 1 --retry-all-errors --header 'Authorization: Bearer smoke-test' \
            http://127.0.0.1:8080/api/v3/scim/v2/Users
          docker exec smoke /ghes-scim report --strict
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$TOKEN"
          docker push "$image"

  github:
    needs: image
    runs-on: ubuntu-24.04
    permissions:
      contents: write
      packages: write
    env:
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: release
          path: dist
      - uses: actions/download-artifact@v7
        with:
          name: notes
      - run: |
          name="ghcr.io/${GITHUB_REPOSITORY,,}"
          tags=(--tag "$name:$GITHUB_REF_NAME")
          [ "$IS_PRERELEASE" = true ] || tags+=(--tag "$name:latest")
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          docker buildx imagetools create "${tags[@]}" "$name:$GITHUB_REF_NAME-amd64" "$name:$GITHUB_REF_NAME-arm64"
      - working-directory: dist
        run: |
          sha256sum ghes* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" ./* --repo "$GITHUB_REPOSITORY" --verify-tag \
            --notes-file ../notes.md --prerelease="$IS_PRERELEASE"

  pypi:
    needs: image
    if: vars.PUBLISH_TO_PYPI == 'true'
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: release
          path: dist
      - run: mkdir wheels && mv dist/*.whl wheels
      - uses: pypa/gh-action-pypi-publish@release/v1
        with:
          packages-dir: wheels
          skip-existing: true

  npm:
    needs: image
    if: vars.PUBLISH_TO_NPM == 'true'
    runs-on: ubuntu-24.04
    environment: npm
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: release
          path: dist
      # Trusted publishing needs npm 11.5.1 or later.
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      # The platforms come first, so that the main package never names one that is not there.
      - run: |
          tag=$([ "$IS_PRERELEASE" = true ] && echo next || echo latest)
          for file in ./dist/ghes-scim-[a-z]*.tgz ./dist/ghes-scim-[0-9]*.tgz; do
            package=$(tar -xzOf "$file" package/package.json | jq -r '"\(.name)@\(.version)"')
            # A job that is run again goes on where it stopped.
            [ -n "$(npm view "$package" version 2>/dev/null)" ] || npm publish "$file" --access public --tag "$tag"
          done
