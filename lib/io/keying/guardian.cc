// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/keying/guardian.h"

#include <algorithm>
#include <array>
#include <csignal>
#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

namespace gr::hamnet70::io {
namespace {

constexpr Duration guardian_patience = seconds(15);

/// Leaves the parent's process group and files. Returns where the lifeline is now.
FileDescriptor detach(const char* name, int lifeline)
{
    ::setsid();
    ::prctl(PR_SET_NAME, name); // so that "killall -9 hamnet70" spares it
    for (const int number : { SIGINT, SIGTERM, SIGQUIT, SIGHUP, SIGPIPE })
        std::signal(number, SIG_IGN);
    constexpr int kept = STDERR_FILENO + 1;
    ::dup2(lifeline, kept);
    // A library's log lines must not go to whatever is opened next.
    const int nowhere = ::open("/dev/null", O_RDWR);
    for (const int standard : { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO })
        ::dup2(nowhere, standard);
    ::closefrom(kept + 1);
    return FileDescriptor(kept);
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

Guardian::Guardian(const char* name, const std::function<void(const Lifeline&)>& guard)
{
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
        throw_errno("cannot start a guardian process");
    const FileDescriptor childs_end(ends[0]);
    d_lifeline = Lifeline(FileDescriptor(ends[1]));
    d_child = ::fork();
    if (d_child < 0)
        throw_errno("cannot start a guardian process");
    if (d_child > 0)
        return;
    try {
        guard(Lifeline(detach(name, childs_end.get())));
    } catch (...) {
        ::_exit(EXIT_FAILURE); // never unwind into the parent's code
    }
    ::_exit(EXIT_SUCCESS);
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
