// SPDX-License-Identifier: GPL-3.0-or-later
#include "demo/child_process.h"

#include "common/text.h"
#include "io/file/file_descriptor.h"
#include "io/file/text_file.h"
#include "service/signals.h"

#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <thread>

namespace gr::hamnet70::app {
namespace {

constexpr Duration poll_interval = seconds(0.02);

[[noreturn]] void
become(std::vector<std::string>& command, const io::FileDescriptor& output, pid_t parent)
{
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) // it died before we could ask to die with it
        _exit(1);
    if (output) {
        dup2(output.get(), STDOUT_FILENO);
        dup2(output.get(), STDERR_FILENO);
    }
    replace_this_program(command);
}

} // namespace

void replace_this_program(std::vector<std::string>& command)
{
    std::vector<char*> arguments;
    for (std::string& word : command)
        arguments.push_back(word.data());
    arguments.push_back(nullptr);
    execvp(arguments[0], arguments.data());
    fmt::print(stderr, "cannot run {}: {}\n", command[0], std::strerror(errno));
    _exit(127);
}

void pause_for(Duration duration)
{
    if (wait_for_stop_signal(duration))
        throw Interrupted();
}

ChildProcess::ChildProcess(std::vector<std::string> command, std::string output_path)
    : d_name(command.at(1)), d_output_path(std::move(output_path))
{
    io::FileDescriptor output;
    if (!d_output_path.empty()) {
        output = io::FileDescriptor(
            open(d_output_path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600));
        if (!output)
            io::throw_errno("cannot write " + d_output_path);
    }
    std::fflush(stdout);
    const pid_t parent = getpid();
    d_pid = fork();
    if (d_pid < 0)
        io::throw_errno("cannot start a process");
    if (d_pid == 0)
        become(command, output, parent);
}

bool ChildProcess::running()
{
    int status = 0;
    if (!d_status && waitpid(d_pid, &status, WNOHANG) != 0)
        d_status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    return !d_status;
}

int ChildProcess::wait()
{
    while (running())
        pause_for(poll_interval);
    return *d_status;
}

void ChildProcess::wait_for_output(std::string_view text)
{
    const Time deadline = Clock::now() + seconds(60);
    while (output().find(text) == std::string::npos) {
        if (!running() || Clock::now() > deadline)
            throw std::runtime_error(
                fmt::format("'{}' did not come up: {}", d_name, trim(output())));
        pause_for(poll_interval);
    }
}

int ChildProcess::stop()
{
    if (running())
        kill(d_pid, SIGTERM);
    const Time deadline = Clock::now() + seconds(15);
    while (running()) {
        if (Clock::now() > deadline)
            kill(d_pid, SIGKILL);
        std::this_thread::sleep_for(poll_interval);
    }
    return *d_status;
}

std::string ChildProcess::output() const { return io::read_text_file(d_output_path); }

} // namespace gr::hamnet70::app
