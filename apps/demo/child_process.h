// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <optional>
#include <string>
#include <sys/types.h>
#include <vector>

namespace gr::hamnet70::app {

/// Thrown by a wait when SIGINT or SIGTERM has come.
struct Interrupted {
};

/// Sleeps, and throws Interrupted.
void pause_for(Duration duration);

/// Ends with status 127 if the command cannot be run.
[[noreturn]] void replace_this_program(std::vector<std::string>& command);

/// A command in a session of its own, so that Ctrl-C reaches only this program, which then ends its
/// children in order. A child is killed if this program dies.
class ChildProcess
{
public:
    /// Its output goes to the file or, if the path is empty, to ours.
    ChildProcess(std::vector<std::string> command, std::string output_path);
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;
    ~ChildProcess() { stop(); }

    /// Returns the exit status.
    int wait();
    /// Throws std::runtime_error, with the output, if it ends or a minute passes first.
    void wait_for_output(std::string_view text);
    /// SIGTERM, and SIGKILL if that does not do. Returns the exit status.
    int stop();

    std::string output() const;

private:
    bool running();

    std::string d_name;
    std::string d_output_path;
    pid_t d_pid;
    std::optional<int> d_status;
};

} // namespace gr::hamnet70::app
