// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/soapy_radio.h"

namespace gr::hamnet70::io {
namespace {

// Some drivers return only when they have filled the buffer, so it holds a few milliseconds.
constexpr size_t read_samples = 4096;

} // namespace

SoapyRadio::SoapyRadio(const SoapySettings& settings, const Fit& fit) : d_settings(settings)
{
    if (!settings.receive_only)
        d_guardian.emplace([&] { SoapyDevice::turn_off(settings.args); });
    d_device = std::make_unique<SoapyDevice>(settings);
    d_streams.emplace(fit(*d_device));
}

SoapyRadio::~SoapyRadio() { close(); }

void SoapyRadio::start()
{
    const std::lock_guard control(d_control);
    if (!d_device)
        d_device = std::make_unique<SoapyDevice>(d_settings);
    if (d_guardian)
        d_guardian->arm(true);
    d_device->activate();
    d_outgoing.resize(d_device->write_size());
    d_streams->start();
    d_reader = std::thread([this] { read_until_stopped(); });
}

void SoapyRadio::stop() noexcept { close(); }

void SoapyRadio::transmit(phy::SampleView burst)
{
    const std::lock_guard control(d_control);
    if (!d_streams->running())
        return;
    d_device->mute(false);
    const Time deadline = d_streams->begin_burst(burst);
    try {
        write_burst(deadline);
    } catch (...) {
        d_streams->stop();
        d_streams->finish_burst();
        throw;
    }
    d_streams->finish_burst();
    d_device->mute(true);
}

// A driver that fails is noticed by the lack of samples.
void SoapyRadio::read_until_stopped()
{
    phy::Samples samples(read_samples);
    try {
        while (d_streams->running())
            if (const auto [count, after_break] = d_device->read(samples); count > 0)
                d_streams->deliver(phy::SampleView(samples).first(count), after_break);
    } catch (const std::exception&) {
        return;
    }
}

void SoapyRadio::write_burst(Time deadline)
{
    while (const auto outgoing = d_streams->fetch(d_outgoing, {})) {
        phy::SampleView rest = phy::SampleView(d_outgoing).first(outgoing->count);
        while (!rest.empty() && d_streams->running()) {
            if (Clock::now() > deadline)
                throw std::runtime_error("the radio did not take a burst, and the watchdog has "
                                         "turned it off; was it unplugged?");
            rest = rest.subspan(d_device->write(rest, outgoing->ends_burst));
        }
        if (outgoing->ends_burst)
            return;
    }
}

void SoapyRadio::close() noexcept
{
    d_streams->stop();
    const std::lock_guard control(d_control);
    d_streams->stop(); // in case a start held the lock
    if (d_reader.joinable())
        d_reader.join();
    if (!d_device)
        return;
    d_device.reset();
    if (d_guardian)
        d_guardian->arm(false);
}

} // namespace gr::hamnet70::io
