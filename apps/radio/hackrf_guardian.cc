// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/hackrf_guardian.h"

#include "common/time.h"
#include "io/radio/hackrf_handle.h"

#include <array>
#include <csignal>
#include <sys/socket.h>
#include <sys/wait.h>
#include <thread>

namespace gr::hamnet70::app {
namespace {

void turn_off(const std::string& serial)
{
    // The kernel may not have released the dead program's hold on the device yet.
    for (int attempt = 0; attempt < 50; attempt++) {
        try {
            const io::HackrfHandle closed_again(serial);
            return;
        } catch (const std::exception&) {
            std::this_thread::sleep_for(seconds(0.02));
        }
    }
}

[[noreturn]] void guard(int lifeline, const std::string& serial)
{
    // Outlive whatever hits the program's process group, and keep none of its files open.
    ::setsid();
    for (const int number : { SIGINT, SIGTERM, SIGQUIT, SIGHUP })
        std::signal(number, SIG_IGN);
    ::dup2(lifeline, STDIN_FILENO);
    ::closefrom(STDIN_FILENO + 1);

    char farewell = 0;
    if (::read(STDIN_FILENO, &farewell, 1) != 1)
        turn_off(serial);
    ::_exit(0);
}

} // namespace

HackrfGuardian::HackrfGuardian(const std::string& serial)
{
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
        io::throw_errno("cannot guard the HackRF");
    const io::FileDescriptor childs_end(ends[0]);
    d_lifeline = io::FileDescriptor(ends[1]);
    d_child = ::fork();
    if (d_child < 0)
        io::throw_errno("cannot guard the HackRF");
    if (d_child == 0)
        guard(childs_end.get(), serial);
}

HackrfGuardian::~HackrfGuardian()
{
    ::send(d_lifeline.get(), "", 1, MSG_NOSIGNAL);
    ::waitpid(d_child, nullptr, 0);
}

} // namespace gr::hamnet70::app
