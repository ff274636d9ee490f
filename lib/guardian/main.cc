// SPDX-License-Identifier: GPL-3.0-or-later
// The program behind io::Guardian. The name that it is started under says what it guards:
//   ptt-guardian LINE TAIL_SECONDS
//   radio-guardian KIND ARGUMENTS
#include "guardian/guards.h"

#include <iostream>
#include <sys/prctl.h>
#include <thread>

namespace gr::hamnet70::guardian {

std::string failure_of(const std::function<void()>& action)
{
    try {
        action();
        return "";
    } catch (const std::exception& error) {
        return error.what();
    }
}

std::string keep_trying(const std::function<void()>& action, Duration pause, Duration patience)
{
    const Time deadline = Clock::now() + patience;
    std::string failure;
    while (!(failure = failure_of(action)).empty() && Clock::now() + pause < deadline)
        std::this_thread::sleep_for(pause);
    return failure;
}

} // namespace gr::hamnet70::guardian

int main(int count, char** words)
{
    using namespace gr::hamnet70;
    const std::string name = count == 3 ? words[0] : "";
    if (name != "ptt-guardian" && name != "radio-guardian") {
        std::cerr << "gr-hamnet70 starts this program by itself, to guard a transmitter.\n";
        return 2;
    }
    ::prctl(PR_SET_NAME, name.c_str());
    io::Lifeline program{ io::FileDescriptor(io::guardian_lifeline_fd) };
    if (name == "ptt-guardian")
        guardian::guard_line(std::move(program),
                             io::parse_ptt({ .line = words[1], .tail_s = std::stod(words[2]) }));
    else
        guardian::guard_radio(std::move(program), words[1], words[2]);
}
