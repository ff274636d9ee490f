// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/command.h"

#include <algorithm>

namespace gr::hamnet70::app {
namespace {

std::vector<Command>& registry()
{
    static std::vector<Command> commands;
    return commands;
}

} // namespace

CommandRegistration::CommandRegistration(Command command)
{
    auto& commands = registry();
    const auto later = std::find_if(commands.begin(), commands.end(), [&](const Command& other) {
        return other.name > command.name;
    });
    commands.insert(later, std::move(command));
}

const std::vector<Command>& all_commands() { return registry(); }

} // namespace gr::hamnet70::app
