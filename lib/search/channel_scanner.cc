// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/channel_scanner.h"

#include <bitset>
#include <cmath>

namespace gr::hamnet70::search {
namespace {

using Outcome = SignalProbe::Outcome;

constexpr size_t piece_samples = 8192;
constexpr double max_needed_history = 8 << 20;
constexpr double max_wanted_history = 4 << 20;

/// A signal so far below the strongest may be one of its side lobes.
constexpr double side_lobes_db = 45;
/// After so many failures a place is known for barren.
constexpr unsigned patience = 4;
constexpr unsigned max_skipped = 15;
constexpr size_t max_barren_places = 512;

/// Beyond any that noise gives.
constexpr double sure_evidence = 25;
/// An unproven listener waits so long after its packet for the next.
constexpr double grace_symbols = 2000;
constexpr uint64_t headers_worth_telling = 3;

size_t history_capacity(const ScannerConfig& config, const SignalSpotter& spotter)
{
    const double needed = std::min(1.2 * static_cast<double>(spotter.delay()), max_needed_history);
    const double wanted = std::min(config.history_s * config.sample_rate_hz, max_wanted_history);
    return static_cast<size_t>(std::max(needed, wanted)) + piece_samples;
}

bool is_image_of(const FoundChannel& image, const FoundChannel& real)
{
    return image.channel.swapped != real.channel.swapped &&
           real.covers(-image.channel.position_hz) && real.has_symbol_rate(image.symbol_rate_hz) &&
           image.totals.best_level_dbfs < real.totals.best_level_dbfs;
}

} // namespace

ChannelScanner::ChannelScanner(const ScannerConfig& config)
    : d_config(config),
      d_spotter(config.sample_rate_hz,
                std::min(config.slowest_hz, config.sample_rate_hz / 2),
                config.fastest_hz,
                static_cast<int64_t>(max_needed_history / 1.2)),
      d_history(history_capacity(config, d_spotter)),
      d_budget(config.sample_rate_hz)
{
}

double ChannelScanner::seconds(int64_t samples) const
{
    return static_cast<double>(samples) / d_config.sample_rate_hz;
}

void ChannelScanner::process(phy::SampleView input)
{
    for (size_t at = 0; at < input.size(); at += piece_samples) {
        const phy::SampleView piece = input.subspan(at, std::min(piece_samples, input.size() - at));
        d_history.append(piece);
        d_budget.let_pass(seconds(std::ssize(piece)));
        for (Listener& listener : d_listeners)
            listener.process(piece);
        follow_up(d_spotter.process(d_history));
        d_listeners.remove_if([&](const Listener& listener) {
            const double grace_s = grace_symbols / listener.found().symbol_rate_hz;
            if (listener.is_proven() ||
                seconds(d_history.end()) < listener.busy_until_s() + grace_s)
                return false;
            note_headers(listener.found());
            return true;
        });
    }
}

void ChannelScanner::finish()
{
    follow_up(d_spotter.finish(d_history));
    for (Listener& listener : d_listeners) {
        listener.flush();
        if (!listener.is_proven())
            note_headers(listener.found());
    }
}

void ChannelScanner::follow_up(std::vector<Signal> signals)
{
    std::ranges::stable_sort(signals, std::greater(), &Signal::contrast_db);
    for (const Signal& signal : signals) {
        if (is_explained(signal))
            continue;
        BarrenPlace& place = place_of(signal);
        const bool is_promising = place.failures < patience && signal.depth_db < side_lobes_db;
        if (place.to_skip > 0) {
            place.to_skip--;
        } else if (!d_budget.has_plenty() && !(is_promising && d_budget.favours(signal))) {
            d_passed_over += is_promising ? 1 : 0;
        } else {
            place.failures = probe(signal) ? 0 : place.failures + 1;
            place.to_skip = std::min(place.failures / patience, max_skipped);
        }
    }
}

/// Whether receivers have dealt with most of it, and have nothing to learn from it.
bool ChannelScanner::is_explained(const Signal& signal) const
{
    constexpr double most = 0.8;
    // So much of a signal's time may be the spotter's margin.
    const double spare_s = 2200 / signal.width_hz;
    const double low_hz = signal.centre_hz - signal.width_hz / 2;
    std::bitset<32> covered;
    for (const Listener& listener : d_listeners) {
        const FoundChannel& found = listener.found();
        // The spotter misjudges a signal by a part of its width. A narrow neighbour lies closer.
        const double skirt =
            (1 + phy::roll_off) / 2 + 0.15 * std::min(signal.width_hz / found.symbol_rate_hz, 1.0);
        const auto slice_at = [&](double symbol_rates) {
            const double hz = found.channel.position_hz + symbol_rates * found.symbol_rate_hz;
            return std::lround(std::clamp((hz - low_hz) / signal.width_hz, 0.0, 1.0) *
                               covered.size());
        };
        if (!listener.is_proven() && !listener.rate.is_settled())
            continue;
        const double heard_s =
            slice_at(-skirt) < slice_at(skirt)
                ? listener.airtime_within(seconds(signal.begin), seconds(signal.end))
                : 0;
        if (heard_s <= std::max(seconds(signal.end - signal.begin) - spare_s, 0.0))
            continue;
        if (!listener.rate.is_settled() && found.covers(signal.centre_hz) &&
            std::abs(std::log2(signal.width_hz / found.symbol_rate_hz)) < 0.7)
            return false;
        for (long slice = slice_at(-skirt); slice < slice_at(skirt); slice++)
            covered.set(slice);
    }
    return covered.count() > most * covered.size();
}

ChannelScanner::BarrenPlace& ChannelScanner::place_of(const Signal& signal)
{
    auto place = std::ranges::find_if(d_barren, [&](const BarrenPlace& known) {
        const double near_hz = 0.2 * signal.width_hz;
        return std::abs(known.centre_hz - signal.centre_hz) < near_hz &&
               std::abs(known.width_hz - signal.width_hz) < near_hz;
    });
    if (place == d_barren.end()) {
        place = d_barren.size() < max_barren_places
                    ? d_barren.emplace(place)
                    : std::ranges::min_element(d_barren, {}, &BarrenPlace::last_seen);
        *place = { signal.centre_hz, signal.width_hz };
    }
    place->last_seen = signal.end;
    return *place;
}

std::vector<double> ChannelScanner::expected_rates() const
{
    std::vector<double> rates{ d_config.expected_symbol_rate_hz };
    for (const Listener& listener : d_listeners) {
        const double rate_hz = listener.found().symbol_rate_hz;
        if (listener.is_proven() && std::ranges::find(rates, rate_hz) == rates.end())
            rates.push_back(rate_hz);
    }
    return rates;
}

bool ChannelScanner::is_worth_trying(const RateGuess& guess, bool swapped) const
{
    if (swapped != d_config.swapped.value_or(swapped))
        return false;
    // All channels of a recording lie the same way round, but the first found may be an image.
    const auto any_lies = [&](bool way) {
        return std::ranges::any_of(d_listeners, [&](const Listener& listener) {
            return listener.is_proven() && listener.found().channel.swapped == way;
        });
    };
    return guess.evidence >= sure_evidence || !any_lies(!swapped) || any_lies(swapped);
}

/// False if the signal shows no sign of being ours.
bool ChannelScanner::probe(const Signal& signal)
{
    SignalProbe probe(d_history, d_config.sample_rate_hz, signal);
    SignalProbe::Trial best;
    for (const RateGuess& guess : probe.guesses(expected_rates())) {
        // A packet too long for a probe to decode shows its rate well enough in the spectrum.
        Listener* known = listener_for(guess.centre_hz, guess.rate, std::nullopt);
        if (guess.evidence > sure_evidence && known != nullptr && !known->rate.is_settled() &&
            known->has_packet_throughout(seconds(signal.begin), seconds(signal.end))) {
            d_budget.spend(probe.work());
            refine(*known, guess.rate);
            return true;
        }
        for (const bool swapped : { false, true }) {
            if (best.outcome == Outcome::frame || !is_worth_trying(guess, swapped))
                continue;
            const SignalProbe::Trial trial = probe.try_receiver(guess, swapped);
            // The preamble matches either way round, and a header may by chance.
            if (trial.outcome == Outcome::unfinished_packet &&
                (best.outcome < trial.outcome || best.rate.measured_hz == trial.rate.measured_hz))
                adopt(trial, probe.start_s());
            best = trial.outcome > best.outcome ? trial : best;
        }
    }
    d_budget.spend(probe.work());
    if (best.outcome < Outcome::unfinished_packet)
        d_budget.note_waste(signal, probe.work());
    if (best.outcome == Outcome::frame)
        adopt(best, seconds(d_history.begin()));
    if (best.outcome == Outcome::failed_packet)
        note_headers({ best.carrier, best.rate.nominal_hz(), { .failed = best.headers } });
    return best.outcome >= Outcome::unfinished_packet;
}

ChannelScanner::Listener* ChannelScanner::listener_for(double position_hz,
                                                       const RateEstimate& rate,
                                                       std::optional<bool> swapped)
{
    for (Listener& listener : d_listeners) {
        const FoundChannel& found = listener.found();
        if (found.covers(position_hz) && listener.rate.agrees_with(rate) &&
            swapped.value_or(found.channel.swapped) == found.channel.swapped)
            return &listener;
    }
    return nullptr;
}

void ChannelScanner::adopt(const SignalProbe::Trial& trial, double start_s)
{
    const phy::Channel& carrier = trial.carrier;
    if (Listener* known = listener_for(carrier.position_hz, trial.rate, carrier.swapped)) {
        known->note_carrier(carrier.position_hz);
        refine(*known, trial.rate);
    } else if (d_listeners.size() < max_channels) {
        Listener& listener = d_listeners.emplace_back(d_config.sample_rate_hz, carrier.position_hz);
        listener.rate = trial.rate;
        start(listener, carrier.swapped, std::llround(start_s * d_config.sample_rate_hz));
    } else {
        d_passed_over++;
    }
}

/// A new receiver loses the packet that is arriving, if that began before the history.
void ChannelScanner::refine(Listener& listener, const RateEstimate& rate)
{
    constexpr double worth_retuning = 0.05;
    constexpr double worth_resampling = 100e-6;
    listener.rate.add(rate);
    const FoundChannel& found = listener.found();
    if (std::abs(listener.centre_hz() - found.channel.position_hz) >
            worth_retuning * found.symbol_rate_hz ||
        std::abs(listener.rate.nominal_hz() / found.symbol_rate_hz - 1) > worth_resampling)
        start(listener, found.channel.swapped, d_history.begin());
}

void ChannelScanner::start(Listener& listener, bool swapped, int64_t from)
{
    const FoundChannel best = estimate_of(listener);
    from = std::max(from, d_history.begin());
    listener.tune({ best.channel.position_hz, swapped }, best.symbol_rate_hz, seconds(from));
    for (const phy::SampleView piece : d_history.between(from, d_history.end()))
        listener.process(piece);
    d_budget.spend(seconds(d_history.end() - from) * best.symbol_rate_hz);
}

/// Within what a receiver takes.
FoundChannel ChannelScanner::estimate_of(const Listener& listener) const
{
    const double edge_hz = d_config.sample_rate_hz / 2;
    const double fastest_hz =
        d_config.sample_rate_hz / phy::TunedReceiver::lowest_samples_per_symbol;
    FoundChannel found = listener.found();
    found.channel.position_hz = std::clamp(listener.centre_hz(), -edge_hz, edge_hz);
    found.symbol_rate_hz = std::min(listener.rate.nominal_hz(), fastest_hz);
    found.is_rate_settled = listener.rate.is_settled();
    return found;
}

void ChannelScanner::note_headers(const FoundChannel& heard)
{
    const auto known = std::ranges::find_if(d_undecoded, [&](const FoundChannel& place) {
        return place.is_near(heard) && place.channel.swapped == heard.channel.swapped;
    });
    if (known != d_undecoded.end())
        known->totals.failed += heard.totals.failed;
    else if (d_undecoded.size() < max_channels)
        d_undecoded.push_back(heard);
}

std::vector<FoundChannel> ChannelScanner::channels() const
{
    std::vector<FoundChannel> proven;
    for (const Listener& listener : d_listeners)
        if (listener.is_proven())
            proven.push_back(estimate_of(listener));
    // Two receivers may have set out from rates that only seemed to differ.
    std::ranges::stable_sort(proven, std::greater(),
                             [](const FoundChannel& found) { return found.totals.frames; });
    std::vector<FoundChannel> channels;
    for (const FoundChannel& found : proven) {
        if (std::ranges::none_of(proven, [&](auto& real) { return is_image_of(found, real); }) &&
            std::ranges::none_of(channels, [&](auto& better) { return better.is_near(found); }))
            channels.push_back(found);
    }
    std::ranges::sort(channels, {}, [](const auto& found) { return found.channel.offset_hz(); });
    return channels;
}

std::vector<FoundChannel> ChannelScanner::undecoded() const
{
    std::vector<FoundChannel> told = channels();
    const auto decoded = std::ssize(told);
    std::vector<FoundChannel> places = d_undecoded;
    std::ranges::stable_sort(places, std::greater(),
                             [](const FoundChannel& place) { return place.totals.failed; });
    for (const FoundChannel& place : places) {
        const auto accounts_for_it = [&](const FoundChannel& other) {
            return other.covers(place.channel.position_hz) || is_image_of(place, other);
        };
        if (place.totals.failed >= headers_worth_telling &&
            std::ranges::none_of(told, accounts_for_it))
            told.push_back(place);
    }
    return { told.begin() + decoded, told.end() };
}

} // namespace gr::hamnet70::search
