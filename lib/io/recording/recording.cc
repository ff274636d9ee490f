// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording.h"

#include "io/recording/hints/recording_name.h"
#include "io/recording/samples/sample_guess.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fmt/core.h>
#include <utility>

namespace gr::hamnet70::io {
namespace {

/// Recorders leave 0 where they have no value.
std::optional<double> if_stated(std::optional<double> value)
{
    return value && std::isfinite(*value) && *value > 0 ? value : std::nullopt;
}

void flip_sign(SampleFormat& format)
{
    using Kind = SampleFormat::Kind;
    format.kind =
        format.kind == Kind::signed_integer ? Kind::unsigned_integer : Kind::signed_integer;
}

/// Runs `action`, and puts the file's name before the message of a fault in its content.
template <typename Action>
auto naming_file(const std::string& name, Action action)
{
    try {
        return action();
    } catch (const std::runtime_error& error) {
        if (typeid(error) != typeid(std::runtime_error))
            throw;
        throw std::runtime_error(name + ": " + error.what());
    }
}

} // namespace

Recording::Recording(const std::string& path, const RecordingOptions& options)
    : d_name(input_name(path)),
      d_options(options),
      d_named(parse_recording_name(without_compression(path))),
      d_files(options)
{
    if (options.rate_hz && !if_stated(options.rate_hz))
        throw std::invalid_argument(options.names.rate + " must be above 0");
    naming_file(d_name, [&] {
        d_container = d_files.open(path);
        do {
            if (!advance())
                throw std::runtime_error(info().cut_short ? "it is cut short, and holds no samples"
                                                          : "it holds no samples");
        } while (d_container->samples().peek(stride()).size() < stride());
    });
    d_container->info.start_unix_s = start_of(info(), d_named);
    const auto named_hz = d_named.tuning.rate_hz;
    if (!options.rate_hz && named_hz && named_hz != d_stated_rate_hz)
        d_container->info.notes.push_back(fmt::format(
            "{} gives a rate of {} S/s, and {} {} S/s; using the first, unless {} is given",
            d_origins.rate, *d_segment.tuning.rate_hz, d_named.origin, *named_hz,
            options.names.rate));
}

Recording::~Recording() = default;

/// Moves to the next segment that is long enough for a sample.
bool Recording::advance()
{
    std::optional<Segment> next;
    do {
        if (d_bytes_left > 0)
            d_container->samples().skip(std::exchange(d_bytes_left, 0));
        if (d_in_segment)
            d_container->info.cut_short |= d_container->samples().broke_off();
        next = d_container->next_segment();
        d_in_segment = next.has_value();
        if (!next)
            return false;
        d_bytes_left = next->bytes;
    } while (next->bytes < next->format.bytes() * next->channels);

    settle_tuning(next->tuning);
    if (d_options.channel >= next->channels)
        throw std::invalid_argument(fmt::format("{}: {} must be below {}", d_name,
                                                d_options.names.channel, next->channels));
    d_segment = *next;
    if (std::exchange(d_probed_part, d_container->part) != d_container->part) {
        d_probe = {};
        d_origins.format = d_container->origin;
    }
    if (d_probe.sign_is_wrong && d_segment.format.bits == 8)
        flip_sign(d_segment.format);
    d_probe.bytes_seen = 0;
    probe_format();
    return true;
}

/// Fills in what the header lacks.
void Recording::settle_tuning(Tuning& tuning)
{
    std::vector<const Hints*> sources;
    const Hints header{ .origin = d_container->origin, .tuning = tuning };
    sources.push_back(&header);
    for (const Hints& hints : d_container->hints)
        sources.push_back(&hints);
    sources.push_back(&d_named);
    const auto first_with = [&](auto has) {
        const auto found = std::find_if(sources.begin(), sources.end(), has);
        return found != sources.end() ? *found : nullptr;
    };

    const Hints* rate = first_with([](const Hints* in) { return if_stated(in->tuning.rate_hz); });
    d_stated_rate_hz = rate != nullptr ? rate->tuning.rate_hz : std::nullopt;
    const Hints* doubt = first_with([](const Hints* in) { return !in->doubtful_rate.empty(); });
    if (rate == nullptr && !d_options.rate_hz &&
        (doubt != nullptr || !d_options.fallback_rate_hz)) {
        throw std::invalid_argument(fmt::format(
            "{}: {}; give it with {}", d_name,
            doubt != nullptr
                ? fmt::format("'{}' in its name leaves the sample rate open", doubt->doubtful_rate)
                : "neither its name nor a header gives the sample rate",
            d_options.names.rate));
    }
    tuning.rate_hz = d_options.rate_hz ? d_options.rate_hz : d_stated_rate_hz;
    d_origins.rate = d_options.rate_hz ? d_options.names.rate
                     : rate != nullptr ? rate->origin
                                       : "fallback_rate";
    if (!tuning.rate_hz)
        tuning.rate_hz = d_options.fallback_rate_hz;

    const Hints* centre = first_with([&](const Hints* in) {
        return if_stated(in->tuning.centre_hz) &&
               (!in->centre_may_be_rate || in->tuning.centre_hz > tuning.rate_hz);
    });
    tuning.centre_hz = centre != nullptr ? centre->tuning.centre_hz : std::nullopt;
    d_origins.centre = centre != nullptr ? centre->origin : "";
}

/// Names and headers often have the sign of bytes wrong, and the samples leave no doubt about it.
/// Each stretch is looked at before it is read, until one shows its type.
void Recording::probe_format()
{
    constexpr size_t probe_bytes_of_pipe = 4096;
    if (d_probe.tries_left == 0 || d_probe.bytes_seen >= stride())
        return;
    SampleFormat& format = d_segment.format;
    const bool given = parse_sample_format(d_options.format).has_value();
    const bool may_mend = format.bits == 8 && !given;
    ByteStream& samples = d_container->samples();
    ByteView ahead = can_reopen() ? samples.peek(probe_bytes)
                     : may_mend   ? samples.peek(probe_bytes_of_pipe)
                                  : samples.peek_arrived();
    ahead = ahead.first(std::min<uint64_t>(ahead.size(), d_bytes_left));
    d_probe.bytes_seen = std::max(ahead.size(), stride());
    const auto guess = guess_sample_format(ahead);
    if (!guess) {
        d_probe.tries_left -= is_silence(ahead) ? 0 : 1;
        return;
    }
    d_probe.tries_left = 0;
    // The guess knows no wider integers and no other byte order, and may take them for any integer.
    using Kind = SampleFormat::Kind;
    const bool is_comparable =
        !format.big_endian &&
        (format.bits <= 16 || format.kind == Kind::floating || guess->kind == Kind::floating);
    if (guess == format || !is_comparable)
        return;
    const bool mend = may_mend && guess->bits == 8;
    d_container->info.notes.push_back(fmt::format(
        "the samples look like {}, not {} as {} says{}", name_of(*guess), name_of(format),
        d_container->origin, mend ? "; reading them as " + name_of(*guess) : ""));
    if (!mend) {
        d_probe.likelier = guess;
        return;
    }
    flip_sign(format);
    d_probe.sign_is_wrong = true;
    d_origins.format = "the samples";
}

std::string Recording::describe_origins() const
{
    const auto& [format, rate, centre] = d_origins;
    if (format == rate && rate == centre)
        return "format, rate and centre from " + rate;
    if (rate == centre)
        return fmt::format("format from {}, rate and centre from {}", format, rate);
    std::string text = format == rate ? "format and rate from " + rate
                                      : fmt::format("format from {}, rate from {}", format, rate);
    if (!centre.empty())
        return text + ", centre from " + centre;
    text += ", centre not known";
    if (!d_named.doubtful_centre.empty())
        text += fmt::format(": '{}' can be read in two ways", d_named.doubtful_centre);
    return text;
}

std::vector<std::string> Recording::take_notes()
{
    auto notes = std::exchange(d_container->info.notes, {});
    if (info().cut_short && !std::exchange(d_noted_cut, true))
        notes.emplace_back("the recording is cut short or damaged; reading what there is");
    return notes;
}

size_t Recording::read(std::span<phy::Sample> out)
{
    return naming_file(d_name, [&] {
        size_t count = read_segment(out);
        while (count == 0 && !out.empty() && advance())
            count = read_segment(out);
        return count;
    });
}

size_t Recording::read_segment(std::span<phy::Sample> out)
{
    constexpr size_t max_packed_bytes = 1 << 17;
    size_t wanted = std::min<uint64_t>(out.size(), d_bytes_left / stride());
    if (wanted == 0)
        return 0;
    probe_format();
    if (d_probe.tries_left > 0)
        wanted = std::min(wanted, d_probe.bytes_seen / stride());
    const bool in_place = d_segment.format.is_native() && d_segment.channels == 1;
    std::span bytes(reinterpret_cast<uint8_t*>(out.data()), wanted * sizeof(phy::Sample));
    if (!in_place) {
        d_packed.resize(max_packed_bytes);
        bytes = { d_packed.data(), std::min(wanted, max_packed_bytes / stride()) * stride() };
    }
    const size_t count = d_container->samples().read_items(bytes, stride());
    // Part of a sample at the end shows no cut if the samples are of another type.
    if (count == 0)
        d_container->info.cut_short |=
            d_segment.bytes != Segment::to_the_end ||
            (!d_probe.likelier && !d_container->samples().peek(1).empty());
    d_bytes_left = count > 0 ? d_bytes_left - count * stride() : 0;
    d_probe.bytes_seen -= std::min(d_probe.bytes_seen, count * stride());
    if (in_place || count == 0)
        return count;

    const size_t size = d_segment.format.bytes();
    for (size_t i = 0; d_segment.channels > 1 && i < count; i++)
        std::memmove(&bytes[i * size], &bytes[i * stride() + d_options.channel * size], size);
    unpack_samples(bytes.first(count * size), d_segment.format, out.data());
    return count;
}

std::optional<double> Recording::progress() const
{
    const InputFile& data = d_files.data();
    if (data.size().value_or(0) == 0)
        return std::nullopt;
    return std::min(1.0, static_cast<double>(data.position()) / *data.size());
}

} // namespace gr::hamnet70::io
