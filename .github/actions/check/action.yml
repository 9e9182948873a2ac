name: numpic
description: Check picture strings and numeric expressions in XSLT, XQuery and Schematron
inputs:
  args:
    description: Paths and flags for `numpic check`, separated by spaces
    default: "."
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH/../../.."
        echo "digest=$(find Cargo.* server grammar -type f | sort | git hash-object --stdin-paths | git hash-object --stdin)" >>"$GITHUB_OUTPUT"
    - id: cache
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/numpic
        key: numpic-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.digest }}
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH/../../.." --root "$RUNNER_TEMP/numpic"
    - shell: bash
      env:
        ARGS: ${{ inputs.args }}
      run: |
        "$RUNNER_TEMP/numpic/bin/numpic" check --format github $ARGS
