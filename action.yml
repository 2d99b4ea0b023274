name: try-https
description: Fails on mixed content, or upgrades the http URLs whose https twins are proved
inputs:
  command:
    description: scan or fix
    default: scan
  paths:
    description: Files, folders or globs, one to a line
    default: .
  args:
    description: More flags, split at spaces
    default: --format github
runs:
  using: composite
  steps:
    - name: Build try-https
      shell: bash
      run: cd "$GITHUB_ACTION_PATH" && node scripts/set-up.js
    - name: Run try-https
      shell: bash
      # Inputs pass through the environment, so that the shell never runs them.
      env:
        COMMAND: ${{ inputs.command }}
        PATHS: ${{ inputs.paths }}
        ARGS: ${{ inputs.args }}
      run: |
        paths=()
        while IFS= read -r path; do [ -z "$path" ] || paths+=("$path"); done <<< "$PATHS"
        set -f
        node "$GITHUB_ACTION_PATH/dist/cli.cjs" "$COMMAND" "${paths[@]}" $ARGS
