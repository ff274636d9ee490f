// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/command.h"
#include "cli/options.h"
#include "common/text.h"
#include "service/block_log.h"
#include "service/output.h"

#include <algorithm>
#include <cstdio>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

constexpr int status_failed = 1;
constexpr int status_bad_usage = 2;

using Words = std::vector<std::string>;

void list_commands(std::FILE* to, const std::string& prefix)
{
    fmt::print(to, "Usage: hamnet70 COMMAND [OPTION...]\n\n"
                   "IP, a UMSH mesh and DMR routing over the 70 cm amateur band.\n\nCommands:\n");
    for (const Command& command : all_commands())
        if (command.name.starts_with(prefix))
            fmt::print(to, "  {:<14}{}\n", command.name, command.summary);
    fmt::print(to, "\n'hamnet70 COMMAND --help' lists a command's options.\n");
}

/// Finds the command that the first two words, or else the first, name, and removes those words.
const Command* take_command(Words& words)
{
    for (size_t count = std::min<size_t>(words.size(), 2); count > 0; count--) {
        const std::string name = count == 2 ? words[0] + " " + words[1] : words[0];
        for (const Command& command : all_commands()) {
            if (command.name == name) {
                words.erase(words.begin(), words.begin() + static_cast<long>(count));
                return &command;
            }
        }
    }
    return nullptr;
}

int answer_without_command(const Words& words)
{
    const std::string first = words.empty() ? "" : words.front();
    if (first == "--version") {
        fmt::print("hamnet70 {}\n", HAMNET70_VERSION);
        return 0;
    }
    const auto& commands = all_commands();
    const bool family = std::any_of(commands.begin(), commands.end(), [&](const Command& command) {
        return command.name.starts_with(first + " ");
    });
    const bool help = !words.empty() && (words.back() == "--help" || words.back() == "-h");
    if (!words.empty() && !family && !help)
        fmt::print(stderr, "hamnet70: there is no command '{}'\n\n", printable(first));
    list_commands(help ? stdout : stderr, family ? first : "");
    return help ? 0 : status_bad_usage;
}

int run(Words words)
{
    if (!words.empty() && words.front() == "help") {
        words.erase(words.begin());
        words.emplace_back("--help");
    }
    const Command* command = take_command(words);
    if (command == nullptr)
        return answer_without_command(words);
    try {
        Options options(*command, std::move(words));
        return command->run(options);
    } catch (const HelpShown&) {
        return 0;
    } catch (const std::exception& error) {
        log("hamnet70 {}: {}", command->name, printable(error.what()));
        const bool usage = dynamic_cast<const std::invalid_argument*>(&error) != nullptr;
        return usage ? status_bad_usage : status_failed;
    }
}

} // namespace
} // namespace gr::hamnet70::app

int main(int argc, char** argv)
{
    namespace app = gr::hamnet70::app;
    app::hold_standard_streams();
    app::take_over_block_log();
    const int status = app::run({ argv + 1, argv + argc });
    app::standard_output().drain();
    app::standard_error().drain();
    return status;
}
