// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/command.h"

#include <concepts>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace gr::hamnet70::app {

/// Thrown by Options::parse() once it has printed the help.
struct HelpShown {
};

/// One command's options, bound to variables. What a variable holds when it is bound is the
/// default, which the help shows. Values are stored by parse().
class Options
{
public:
    using Setter = std::function<void(const std::string&)>;

    Options(const Command& command, std::vector<std::string> arguments);

    /// Text for the help, below the usage line: what the command does, and examples.
    Options& describe(std::string text);
    /// The options declared from here on stand under this heading in the help.
    Options& group(std::string heading);

    /// A required word that is no option, such as FILE.
    Options& positional(const char* placeholder, std::string& value);
    Options& flag(const char* name, bool& value, const char* help);
    Options& text(const char* name, const char* placeholder, std::string& value, const char* help);
    /// May be given many times.
    Options& texts(const char* name,
                   const char* placeholder,
                   std::vector<std::string>& values,
                   const char* help);
    /// Takes 2.4M, 434.1MHz, 400e3 and 20ms.
    Options& quantity(const char* name, const char* placeholder, double& value, const char* help);
    Options& quantity(const char* name,
                      const char* placeholder,
                      std::optional<double>& value,
                      const char* help);

    template <std::integral Integer>
    Options& integer(const char* name, const char* placeholder, Integer& value, const char* help)
    {
        using Limits = std::numeric_limits<Integer>;
        return custom(name, placeholder, with_default(help, std::to_string(value)),
                      [&value](const std::string& word) {
                          value = static_cast<Integer>(
                              parse_integer(word, Limits::min(), Limits::max()));
                      });
    }

    /// The setter throws std::invalid_argument for a bad value; the option's name is added.
    /// A value whose whole placeholder is in brackets may be left out, and is then empty.
    Options& custom(const char* name, const char* placeholder, std::string help, Setter setter);
    /// The option last declared may be given many times.
    Options& repeatable();

    /// Throws UsageError or HelpShown.
    void parse();

    /// Whether the option was on the command line.
    bool given(const std::string& name) const { return d_given.contains(name); }

private:
    struct Option {
        std::string name;
        std::string placeholder; ///< empty for a flag
        std::string help;
        std::string group;
        Setter set;
        bool repeatable = false;
    };
    struct Positional {
        std::string placeholder;
        std::string* value;
    };

    static std::string with_default(const char* help, const std::string& value);
    static int64_t parse_integer(const std::string& word, int64_t low, uint64_t high);
    void store(const std::string& name, const std::string& word);
    void print_help() const;

    const Command& d_command;
    std::vector<std::string> d_arguments;
    std::string d_description;
    std::string d_group = "Options";
    std::vector<Option> d_options;
    std::vector<Positional> d_positionals;
    std::set<std::string> d_given;
};

} // namespace gr::hamnet70::app
