// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/keying/guardian.h"

#include <algorithm>
#include <array>
#include <climits>
#include <csignal>
#include <dlfcn.h>
#include <fcntl.h>
#include <filesystem>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

namespace gr::hamnet70::io {
namespace {

/// In a folder beside the library. This code is linked into the hamnet70 program too, so it asks
/// for the library by name and not for the file that it is in.
std::filesystem::path guardian_program()
{
    const std::unique_ptr<void, int (*)(void*)> library(
        ::dlopen(HAMNET70_SONAME, RTLD_LAZY | RTLD_NOLOAD), ::dlclose);
    std::array<char, PATH_MAX> folder{};
    if (!library || ::dlinfo(library.get(), RTLD_DI_ORIGIN, folder.data()) != 0)
        throw std::runtime_error("a guardian process needs " HAMNET70_SONAME " to be loaded");
    return std::filesystem::path(folder.data()) / "gnuradio-hamnet70" / "guardian";
}

/// Starts the program outside our process group, with the lifeline as its only file.
pid_t spawn_guardian(std::vector<std::string>& command, int lifeline)
{
    const std::filesystem::path program = guardian_program();
    std::vector<char*> words(command.size() + 1);
    std::ranges::transform(command, words.begin(), [](std::string& word) { return word.data(); });

    posix_spawn_file_actions_t files;
    ::posix_spawn_file_actions_init(&files);
    ::posix_spawn_file_actions_adddup2(&files, lifeline, guardian_lifeline_fd);
    for (const int standard : { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO })
        ::posix_spawn_file_actions_addopen(&files, standard, "/dev/null", O_RDWR, 0);
    ::posix_spawn_file_actions_addclosefrom_np(&files, guardian_lifeline_fd + 1);

    sigset_t blocked;
    sigset_t all;
    ::sigemptyset(&blocked);
    for (const int number : { SIGINT, SIGTERM, SIGQUIT, SIGHUP, SIGPIPE })
        ::sigaddset(&blocked, number);
    ::sigfillset(&all);
    posix_spawnattr_t attributes;
    ::posix_spawnattr_init(&attributes);
    ::posix_spawnattr_setsigmask(&attributes, &blocked);
    ::posix_spawnattr_setsigdefault(&attributes, &all);
    ::posix_spawnattr_setflags(&attributes,
                               POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

    pid_t child = -1;
    const int error =
        ::posix_spawn(&child, program.c_str(), &files, &attributes, words.data(), environ);
    ::posix_spawnattr_destroy(&attributes);
    ::posix_spawn_file_actions_destroy(&files);
    if (error != 0)
        throw std::runtime_error(
            "cannot start " + program.string() + " (" + std::generic_category().message(error) +
            "), which turns the transmitter off after a crash; install gr-hamnet70 again");
    return child;
}

} // namespace

// Each message has a byte in front, since an empty one would read as the end.
void Lifeline::send(std::string_view message) const
{
    const std::string datagram = std::string(1, '>').append(message);
    ::send(d_socket.get(), datagram.data(), datagram.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
}

bool Lifeline::wait(Duration timeout) const
{
    const Time deadline = Clock::now() + timeout;
    pollfd event{ .fd = d_socket.get(), .events = POLLIN };
    int ready = 0;
    do {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
        ready =
            ::poll(&event, 1, static_cast<int>(std::clamp<int64_t>(left.count(), 0, INT32_MAX)));
    } while (ready < 0 && errno == EINTR);
    return ready > 0;
}

std::optional<std::string> Lifeline::receive() const
{
    std::array<char, 1024> datagram{};
    const ssize_t size =
        TEMP_FAILURE_RETRY(::recv(d_socket.get(), datagram.data(), datagram.size(), 0));
    if (size <= 0)
        return std::nullopt;
    return std::string(datagram.begin() + 1, datagram.begin() + size);
}

void Lifeline::hang_up() const { ::shutdown(d_socket.get(), SHUT_WR); }

Guardian::Guardian(std::vector<std::string> command)
{
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
        throw_errno("cannot start a guardian process");
    const FileDescriptor childs_end(ends[0]);
    d_lifeline = Lifeline(FileDescriptor(ends[1]));
    d_child = spawn_guardian(command, childs_end.get());
}

Guardian::~Guardian()
{
    d_lifeline.hang_up();
    bool ended = false;
    while (!ended && d_lifeline.wait(guardian_patience))
        ended = !d_lifeline.receive();
    if (!ended)
        ::kill(d_child, SIGKILL);
    TEMP_FAILURE_RETRY(::waitpid(d_child, nullptr, 0));
}

} // namespace gr::hamnet70::io
