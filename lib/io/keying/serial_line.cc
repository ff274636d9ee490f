// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/file_descriptor.h"
#include "io/keying/key_line.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>

namespace gr::hamnet70::io {
namespace {

class SerialLine final : public KeyLine
{
public:
    explicit SerialLine(const Ptt& ptt)
        : d_port(::open(ptt.device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)),
          d_signal(ptt.kind == Ptt::Kind::rts ? TIOCM_RTS : TIOCM_DTR),
          d_inverted(ptt.inverted)
    {
        if (!d_port)
            throw_errno(errno == EACCES ? "cannot open the port (are you in the group dialout?)"
                                        : "cannot open the port");
        if (::flock(d_port.get(), LOCK_EX | LOCK_NB) != 0)
            throw std::runtime_error("another program uses the port");
        termios mode{};
        if (::tcgetattr(d_port.get(), &mode) != 0)
            throw_errno("this is no serial port");
        // With HUPCL the kernel lowers both signals when the port is closed, whoever was killed.
        // Flow control would move RTS by itself.
        mode.c_cflag = (mode.c_cflag & ~(CRTSCTS | HUPCL)) | CLOCAL | (d_inverted ? 0 : HUPCL);
        if (::tcsetattr(d_port.get(), TCSANOW, &mode) != 0)
            throw_errno("cannot set up the port");
    }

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
