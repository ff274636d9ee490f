// SPDX-License-Identifier: GPL-3.0-or-later
#include "guardian/guards.h"
#include "io/drivers/hackrf_handle.h"
#include "io/drivers/pluto_device.h"
#include "io/drivers/soapy_device.h"

#include <map>

namespace gr::hamnet70::guardian {
namespace {

constexpr unsigned longest_turn_off_s = 20;
// The kernel may not have released the dead program's hold on the device yet.
constexpr Duration busy_device_patience = seconds(2);

/// Throws while the radio cannot be opened.
using TurnOff = void (*)(const std::string& arguments);

TurnOff turn_off_for(const std::string& kind)
{
    const std::map<std::string, TurnOff> kinds{
        { "hackrf", [](const std::string& serial) { const io::HackrfHandle closes(serial); } },
        { "pluto", io::PlutoDevice::turn_off },
        { "soapy", io::SoapyDevice::turn_off },
    };
    return kinds.contains(kind) ? kinds.at(kind) : nullptr;
}

} // namespace

void guard_radio(io::Lifeline program, const std::string& kind, const std::string& arguments)
{
    const TurnOff turn_off = turn_off_for(kind);
    program.send(turn_off != nullptr ? "" : "it knows no radio of the kind " + kind);
    bool armed = false;
    while (const auto message = program.receive())
        armed = *message == "armed";
    if (!armed || turn_off == nullptr)
        return;
    ::alarm(longest_turn_off_s); // drivers can hang
    keep_trying([&] { turn_off(arguments); }, seconds(0.02), busy_device_patience);
}

} // namespace gr::hamnet70::guardian
