// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"

#include "common/text.h"

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

namespace po = boost::program_options;

double to_quantity(const std::string& word)
{
    const auto value = parse_quantity(word);
    if (!value)
        throw UsageError(fmt::format("'{}' is not a number such as 12.5, 400e3 or 2.4M", word));
    return *value;
}

/// Prints an option's help in a column beside its name.
void print_entry(const std::string& name, std::string_view help)
{
    constexpr size_t indent = 28;
    constexpr size_t width = 96 - indent;
    fmt::print("  {:<{}}", name, indent - 2);
    if (name.size() > indent - 4)
        fmt::print("\n{:{}}", "", indent);
    while (help.size() > width) {
        const size_t cut = std::min(help.rfind(' ', width), width);
        fmt::print("{}\n{:{}}", help.substr(0, cut), "", indent);
        help = trim(help.substr(cut));
    }
    fmt::print("{}\n", help);
}

} // namespace

Options::Options(const Command& command, std::vector<std::string> arguments)
    : d_command(command), d_arguments(std::move(arguments)), d_description(command.summary)
{
}

Options& Options::describe(std::string text)
{
    d_description = std::move(text);
    return *this;
}

Options& Options::group(std::string heading)
{
    d_group = std::move(heading);
    return *this;
}

Options& Options::positional(const char* placeholder, std::string& value)
{
    d_positionals.push_back({ placeholder, &value });
    return *this;
}

Options& Options::flag(const char* name, bool& value, const char* help)
{
    return custom(name, "", help, [&value](const std::string&) { value = true; });
}

Options&
Options::text(const char* name, const char* placeholder, std::string& value, const char* help)
{
    return custom(name, placeholder, with_default(help, value),
                  [&value](const std::string& word) { value = word; });
}

Options& Options::texts(const char* name,
                        const char* placeholder,
                        std::vector<std::string>& values,
                        const char* help)
{
    custom(name, placeholder, help, [&values](const std::string& word) { values.push_back(word); });
    return repeatable();
}

Options& Options::repeatable()
{
    d_options.back().repeatable = true;
    return *this;
}

Options&
Options::quantity(const char* name, const char* placeholder, double& value, const char* help)
{
    return custom(name, placeholder, with_default(help, fmt::format("{:.10g}", value)),
                  [&value](const std::string& word) { value = to_quantity(word); });
}

Options& Options::quantity(const char* name,
                           const char* placeholder,
                           std::optional<double>& value,
                           const char* help)
{
    return custom(name, placeholder, help,
                  [&value](const std::string& word) { value = to_quantity(word); });
}

Options& Options::custom(const char* name, const char* placeholder, std::string help, Setter setter)
{
    d_options.push_back({ name, placeholder, std::move(help), d_group, std::move(setter) });
    return *this;
}

std::string Options::with_default(const char* help, const std::string& value)
{
    return value.empty() ? help : fmt::format("{} (default {})", help, value);
}

int64_t Options::parse_integer(const std::string& word, int64_t low, uint64_t high)
{
    high = std::min<uint64_t>(high, std::numeric_limits<int64_t>::max());
    const auto value = parse_whole(word, static_cast<int64_t>(high));
    if (!value || *value < low)
        throw UsageError(fmt::format("'{}' is not a whole number from {} to {}", word, low, high));
    return *value;
}

void Options::parse()
{
    po::options_description known;
    known.add_options()("help,h", "");
    for (const Option& option : d_options) {
        if (option.placeholder.empty())
            known.add_options()(option.name.c_str(), "");
        else if (option.placeholder.starts_with('[') && option.placeholder.ends_with(']'))
            known.add_options()(option.name.c_str(), po::value<std::string>()->implicit_value(""),
                                "");
        else
            known.add_options()(option.name.c_str(), new po::untyped_value(false), "");
    }
    std::vector<po::option> words;
    try {
        // No abbreviations: a script that used one would break when an option is added.
        const int style =
            po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
        words = po::command_line_parser(d_arguments).options(known).style(style).run().options;
    } catch (const po::error& error) {
        throw UsageError(error.what());
    }
    if (std::any_of(words.begin(), words.end(), [](auto& w) { return w.string_key == "help"; })) {
        print_help();
        throw HelpShown();
    }

    auto positional = d_positionals.begin();
    for (const po::option& word : words) {
        const std::string value = word.value.empty() ? "" : word.value.front();
        if (!word.string_key.empty())
            store(word.string_key, value);
        else if (positional != d_positionals.end())
            *(positional++)->value = value;
        else
            throw UsageError(fmt::format("unexpected argument '{}'", value));
    }
    if (positional != d_positionals.end())
        throw UsageError(positional->placeholder + " is missing");
}

void Options::store(const std::string& name, const std::string& word)
{
    const Option& option = *std::find_if(d_options.begin(), d_options.end(),
                                         [&](const Option& o) { return o.name == name; });
    if (!d_given.insert(name).second && !option.repeatable)
        throw UsageError(fmt::format("--{} is given twice", name));
    try {
        option.set(word);
    } catch (const std::invalid_argument& error) {
        throw UsageError(fmt::format("--{}: {}", name, error.what()));
    }
}

void Options::print_help() const
{
    fmt::print("Usage: hamnet70 {}", d_command.name);
    for (const Positional& positional : d_positionals)
        fmt::print(" {}", positional.placeholder);
    fmt::print(" [OPTION...]\n\n{}\n", trim(d_description));
    std::string_view group;
    for (const Option& option : d_options) {
        if (option.group != group)
            fmt::print("\n{}:\n", option.group);
        group = option.group;
        print_entry(std::string(trim("--" + option.name + " " + option.placeholder)), option.help);
    }
}

} // namespace gr::hamnet70::app
