name: numpic
description: Check picture strings and numeric expressions in XSLT, XQuery and Schematron
inputs:
  args:
    description: Paths and flags for `numpic check`, separated by spaces
    default: "."
runs:
  using: composite
  steps:
    - id: release
      shell: bash
      env:
        REPOSITORY: ${{ github.server_url }}/${{ github.action_repository }}
        REVISION: ${{ github.action_ref }}
      run: |
        scripts=$GITHUB_ACTION_PATH/../../../packaging
        bash "$scripts/get-release" "$REPOSITORY" "$REVISION" "$RUNNER_TEMP/numpic/bin" ||
          echo "digest=$(bash "$scripts/source-digest")" >>"$GITHUB_OUTPUT"
    - id: cache
      if: steps.release.outputs.digest != ''
      uses: actions/cache@v5
      with:
        path: ${{ runner.temp }}/numpic
        key: numpic-${{ runner.os }}-${{ runner.arch }}-${{ steps.release.outputs.digest }}
    - if: steps.release.outputs.digest != '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --force --path "$GITHUB_ACTION_PATH/../../.." --root "$RUNNER_TEMP/numpic"
    - shell: bash
      env:
        ARGS: ${{ inputs.args }}
      run: |
        # shellcheck disable=SC2086
        "$RUNNER_TEMP/numpic/bin/numpic" check --format github $ARGS
