// The options that all three programs share. CLI11 is slow to compile, so this is only a header,
// for the files that parse a command line anyway.
#pragma once

#include <CLI/CLI.hpp>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "proto/security.h"

namespace skerry {

// Lets --foo-bar also come from SKERRY_FOO_BAR.
inline CLI::Option* WithVariable(CLI::Option* option) {
  return option->envname("SKERRY_" + absl::AsciiStrToUpper(absl::StrReplaceAll(
                                         option->get_lnames().front(), {{"-", "_"}})));
}

// The options of a program that dials a coordinator.
inline void AddSecurityFlags(CLI::App& app, SecurityOptions& options) {
  const auto add = [&app](const std::string& name, std::string& path, const std::string& help) {
    WithVariable(app.add_option(name, path, help))->type_name("FILE")->group("Security");
  };
  add("--tls-ca", options.tls_ca, "Use TLS, and trust the coordinator if this CA signed it");
  add("--tls-cert", options.tls_cert, "A certificate, for a coordinator that asks for one");
  add("--tls-key", options.tls_key, "The private key of --tls-cert");
  add("--token-file", options.token_file, "Holds a token from `skerry-server token`");
  WithVariable(app.add_flag("--insecure", options.insecure, "Dial another host without TLS"))
      ->group("Security");
}

}  // namespace skerry
