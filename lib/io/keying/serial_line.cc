// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/file_descriptor.h"
#include "io/keying/key_line.h"

#include <algorithm>
#include <fcntl.h>
#include <fmt/core.h>
#include <fstream>
#include <iterator>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>

namespace gr::hamnet70::io {
namespace {

constexpr const char* port_in_use = "another program uses the port";

/// Asks the kernel's list, since flock() needs the file to be open.
bool is_locked(const std::string& path)
{
    struct stat file {
    };
    if (::stat(path.c_str(), &file) != 0)
        return false;
    const std::string name =
        fmt::format("{:02x}:{:02x}:{}", major(file.st_dev), minor(file.st_dev), file.st_ino);
    std::ifstream locks("/proc/locks");
    const std::istream_iterator<std::string> end;
    return std::find(std::istream_iterator<std::string>(locks), end, name) != end;
}

/// Linux raises RTS and DTR at every open, which would key the amplifier of whoever has the port.
/// So one that is locked is never opened.
FileDescriptor open_unused_port(const std::string& path)
{
    if (is_locked(path))
        throw std::runtime_error(port_in_use);
    FileDescriptor port(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!port && errno != EBUSY)
        throw_errno(errno == EACCES ? "cannot open the port (are you in the group dialout?)"
                                    : "cannot open the port");
    if (!port || ::flock(port.get(), LOCK_EX | LOCK_NB) != 0)
        throw std::runtime_error(port_in_use);
    return port;
}

class SerialLine final : public KeyLine
{
public:
    explicit SerialLine(const Ptt& ptt)
        : d_port(open_unused_port(ptt.device)),
          d_signal(ptt.kind == Ptt::Kind::rts ? TIOCM_RTS : TIOCM_DTR),
          d_inverted(ptt.inverted)
    {
        termios mode{};
        if (::tcgetattr(d_port.get(), &mode) != 0)
            throw_errno("this is no serial port");
        // With HUPCL the kernel lowers both signals when the port is closed, whoever was killed.
        // Flow control would move RTS by itself.
        mode.c_cflag = (mode.c_cflag & ~(CRTSCTS | HUPCL)) | CLOCAL | (d_inverted ? 0 : HUPCL);
        // TIOCEXCL has the kernel turn away programs that know nothing of locks, unless root's.
        if (::tcsetattr(d_port.get(), TCSANOW, &mode) != 0 || ::ioctl(d_port.get(), TIOCEXCL) != 0)
            throw_errno("cannot set up the port");
    }

    ~SerialLine() override { ::ioctl(d_port.get(), TIOCNXCL); }

    void set(bool keyed) override
    {
        if (::ioctl(d_port.get(), keyed != d_inverted ? TIOCMBIS : TIOCMBIC, &d_signal) != 0)
            throw_errno("cannot switch the port's signal");
    }

private:
    FileDescriptor d_port;
    int d_signal;
    bool d_inverted;
};

} // namespace

std::unique_ptr<KeyLine> open_serial_line(const Ptt& ptt)
{
    return std::make_unique<SerialLine>(ptt);
}

} // namespace gr::hamnet70::io
