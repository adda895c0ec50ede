#!/usr/bin/env bash
# Rust's own LLD, which rustc puts on the path. napi-build adds a bare -Wl, which only a compiler's driver takes.
for argument; do
  shift
  [[ $argument == -Wl ]] || set -- "$@" "$argument"
done
exec rust-lld "$@"
