// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/resolver.h"

#include "io/file/file_descriptor.h"

#include <csignal>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>

namespace gr::hamnet70::io {
namespace {

constexpr int patience_ms = 5000;

/// Runs a program, with no shell. The input must fit a pipe's buffer.
bool succeeds(std::vector<std::string> words, const std::string& input = "")
{
    std::array<int, 2> ends{};
    if (::pipe2(ends.data(), O_CLOEXEC) < 0)
        return false;
    const FileDescriptor reading(ends[0]);
    if (const FileDescriptor writing(ends[1]);
        ::write(writing.get(), input.data(), input.size()) < 0)
        return false;

    std::vector<char*> arguments;
    for (std::string& word : words)
        arguments.push_back(word.data());
    arguments.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, reading.get(), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    pid_t child = 0;
    const int error =
        posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0)
        return false;

    constexpr int step_ms = 5;
    int status = -1;
    for (int waited_ms = 0; ::waitpid(child, &status, WNOHANG) == 0; waited_ms += step_ms) {
        if (waited_ms == patience_ms)
            ::kill(child, SIGKILL);
        ::poll(nullptr, 0, step_ms);
    }
    return status == 0;
}

} // namespace

bool set_dns_servers(const std::string& interface, const std::vector<link::IpAddress>& servers)
{
    // Debian's resolvconf ranks records by name, and puts tunnels first. Openresolv has a metric.
    const std::string record = "tun." + interface;
    if (servers.empty())
        return succeeds({ "resolvectl", "revert", interface }) ||
               succeeds({ "resolvconf", "-d", record });
    std::vector<std::string> command{ "resolvectl", "dns", interface };
    std::string resolv_conf;
    for (const link::IpAddress& server : servers) {
        command.push_back(server.to_string());
        resolv_conf += "nameserver " + server.to_string() + "\n";
    }
    return succeeds(command) || succeeds({ "resolvconf", "-a", record, "-m", "0" }, resolv_conf);
}

} // namespace gr::hamnet70::io
