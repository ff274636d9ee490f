// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace gr::hamnet70::app {

class Options;

/// Ends the program with status 2, as does any std::invalid_argument. Other exceptions give 1.
struct UsageError : std::invalid_argument {
    using std::invalid_argument::invalid_argument;
};

struct Command {
    std::string name;    ///< one word or two: "decode", "mesh keygen"
    std::string summary; ///< one line for the list of commands
    /// Declares its options, calls options.parse() before anything else happens, does its work
    /// and returns the exit status.
    int (*run)(Options& options);
};

/// A static object of this type adds a command to the program.
struct CommandRegistration {
    explicit CommandRegistration(Command command);
};

/// Sorted by name.
const std::vector<Command>& all_commands();

} // namespace gr::hamnet70::app
