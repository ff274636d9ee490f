// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/pdu.h"
#include "cli/options.h"
#include "cli/table.h"
#include "common/require.h"
#include "common/text.h"
#include "link/wire/frame.h"
#include "radio_check/emission_check.h"
#include "radio_check/findings.h"
#include "radio_check/probe.h"

#include <gnuradio/hamnet70/adjustable_transceiver.h>
#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/top_block.h>

namespace gr::hamnet70::app::radio_check_command {
namespace {

constexpr const char* radio_check_description =
    R"(Listens for a few seconds, and reports driver, firmware, sample rate, overflows, noise, clipping
and the offset of each station heard, with advice. Put its output in a bug report. It transmits
only with --transmit, and then times the switching. With a second radio to listen, it also measures
leak, image and the power in the next channels. The status is 1 if anything failed.

  hamnet70 radio-check --radio hackrf --frequency 434.1M
  hamnet70 radio-check --radio hackrf --frequency 434.1M --transmit --call N0CALL --ptt rts:/dev/ttyUSB0
  hamnet70 radio-check --radio hackrf --frequency 434.1M --transmit --call N0CALL --tx-gain 30 \
      --listen-with soapy:driver=rtlsdr)";

// From the experimental range, so that stations ignore it. It makes a burst of about 15 ms.
constexpr uint8_t test_protocol = 0xFF;
constexpr size_t test_payload_bytes = 256;
constexpr Duration pause_after_burst = seconds(0.2);
constexpr Duration burst_patience = seconds(30);

struct CheckSettings {
    RadioSettings radio;
    double listen_s = 5;
    bool transmit = false;
    std::string call;
    int bursts = 5;
    std::string listener;
    bool json = false;
};

CheckSettings read_check_settings(Options& options)
{
    CheckSettings settings;
    options.describe(radio_check_description)
        .quantity("seconds", "SECONDS", settings.listen_s, "how long to listen")
        .flag("transmit", settings.transmit, "then send test bursts")
        .text("call", "CALL", settings.call, "your callsign, which the test bursts carry")
        .integer("bursts", "N", settings.bursts, "how many")
        .text("listen-with", "R", settings.listener, "a second radio, to measure the signal with")
        .flag("json", settings.json, "one JSON object for each finding");
    add_radio_options(options, settings.radio, RadioUse::transmit);
    options.parse();

    require_range("--seconds", settings.listen_s, 0.5, 600);
    require_range("--bursts", settings.bursts, 1, 100);
    if (settings.transmit) {
        require(!settings.call.empty(), "--transmit needs --call: your callsign");
        settings.call = link::require_callsign("--call", settings.call).to_string();
    } else {
        settings.radio.use = RadioUse::listen;
        settings.radio.frequency_hz = settings.radio.frequency_hz.value_or(band_centre_hz);
    }
    const RadioKind kind = check_radio_settings(settings.radio, settings.call).kind;
    if (!settings.listener.empty()) {
        require(settings.transmit, "--listen-with needs --transmit");
        const RadioSettings listener{ .use = RadioUse::listen,
                                      .radio = settings.listener,
                                      .frequency_hz = band_centre_hz };
        require(kind != RadioKind::air && check_radio_settings(listener, "").kind != RadioKind::air,
                "--listen-with needs two real radios; the simulated channel has no mixer or "
                "amplifier to measure");
    }
    return settings;
}

pmt::pmt_t test_frame(const std::string& call, bool ends_burst)
{
    std::string text = "radio-check de " + call;
    text.resize(test_payload_bytes, ' ');
    link::Frame frame{ .type = link::FrameType::connectionless,
                       .src = link::require_callsign("--call", call),
                       .dst = link::Address::broadcast(),
                       .payload = Bytes(text.begin(), text.end()) };
    frame.payload.insert(frame.payload.begin(), test_protocol);
    return make_frame_pdu({ .frame = link::serialise(frame) }, ends_burst);
}

class RadioCheck
{
public:
    explicit RadioCheck(CheckSettings settings) : d_settings(std::move(settings)) {}

    /// Prints the findings as they are made, and returns whether none is a failure.
    bool run()
    {
        print(describe_setup(d_settings.radio));
        try {
            examine();
        } catch (const std::runtime_error& error) {
            print({ { "radio", Verdict::failed, error.what() } });
        } catch (const EmissionCheck::Interrupted&) {
            // What was found so far has been printed.
        }
        return !d_failed;
    }

private:
    void examine()
    {
        Radio radio(d_settings.radio, d_settings.call);
        print(describe_radio(radio));
        const auto probe = gnuradio::make_block_sptr<Probe>();
        radio.flowgraph().connect(radio.transceiver(), 0, probe, 0);
        radio.flowgraph().msg_connect(radio.receiver(), "out", probe, "frames");
        if (d_settings.transmit)
            radio.flowgraph().msg_connect(radio.transceiver(), "tx_done", probe, "tx_done");
        radio.start();

        const Duration listening = seconds(d_settings.listen_s);
        const Duration finding_the_gain = std::min(listening / 2, seconds(1));
        radio.wait(finding_the_gain);
        auto counters = radio.counters();
        const bool interrupted = radio.wait(listening - finding_the_gain);
        Observations seen = probe->take();
        seen.counters_before = std::move(counters);
        print(judge_reception(radio, d_settings.radio, seen));
        if (!d_settings.transmit)
            return print(
                { { "bursts", Verdict::note, "none sent, and nothing keyed",
                    "--transmit --call CALL sends test bursts and times the switching" } });
        if (interrupted || d_failed)
            return;
        for (int count = 0; count < d_settings.bursts && probe->burst_done(); count++)
            send_burst(radio, *probe, 1);
        print(judge_bursts(radio, probe->take(), d_settings.call));
        if (!d_settings.listener.empty() && !d_failed)
            print(EmissionCheck(radio, d_settings.radio, d_settings.listener, [&](size_t frames) {
                      send_burst(radio, *probe, frames);
                  }).run(d_settings.call));
    }

    void send_burst(Radio& radio, Probe& probe, size_t frames) const
    {
        const auto pause = [&](Duration time) {
            if (radio.wait(time))
                throw EmissionCheck::Interrupted();
        };
        probe.begin_burst();
        for (size_t count = 1; count <= frames; count++)
            radio.transmitter()->_post(pmt::mp("in"), test_frame(d_settings.call, count == frames));
        const Time deadline = Clock::now() + burst_patience;
        while (!probe.burst_done() && Clock::now() < deadline)
            pause(seconds(0.01));
        pause(radio.ptt_tail() + pause_after_burst);
    }

    void print(const Findings& findings)
    {
        for (const Finding& finding : findings)
            d_failed = d_failed || finding.verdict == Verdict::failed;
        print_result(d_settings.json ? to_json_lines(findings) : to_text(findings));
    }

    const CheckSettings d_settings;
    bool d_failed = false;
};

int run_radio_check(Options& options)
{
    return RadioCheck(read_check_settings(options)).run() ? 0 : 1;
}

const CommandRegistration radio_check({ "radio-check", "Test a radio, and say what to change",
                                        run_radio_check });

} // namespace
} // namespace gr::hamnet70::app::radio_check_command
