name: numpic
description: Check picture strings and numeric expressions in XSLT, XQuery and Schematron
inputs:
  args:
    description: Paths and flags for numpic, separated by spaces
    default: "."
  compare:
    description: Run `numpic compare` in place of `numpic check`. `report` shows the changes, and `gate` also fails for them
    default: ""
  from:
    description: The earlier version for `compare`. The default is the merge base of the pull request
    default: ""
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
        COMPARE: ${{ inputs.compare }}
        FROM: ${{ inputs.from }}
      run: |
        numpic=$RUNNER_TEMP/numpic/bin/numpic
        # shellcheck disable=SC2206
        args=($ARGS)
        case $COMPARE in
          "") exec "$numpic" check --format github "${args[@]}" ;;
          report | gate) ;;
          *) echo "::error::The input compare is report or gate." && exit 2 ;;
        esac
        if [ -z "$FROM$GITHUB_BASE_REF" ]; then
          echo "::error::This is no pull request, so name the earlier version with the input from." && exit 2
        fi
        args+=("--from=${FROM:-origin/$GITHUB_BASE_REF...}")
        status=0
        "$numpic" compare --format github "${args[@]}" || status=$?
        [ "$status" = 2 ] || "$numpic" compare --format markdown "${args[@]}" >>"$GITHUB_STEP_SUMMARY" || true
        [ "$status/$COMPARE" = 1/report ] || exit "$status"
