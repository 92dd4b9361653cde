#!/usr/bin/env bash
# snippets.sh LANGUAGE PAGE...: prints the code blocks in that language of some Markdown pages.
fence='```'
exec sed -n "/^$fence$1\$/,/^$fence\$/{/^$fence/!p}" "${@:2}"
