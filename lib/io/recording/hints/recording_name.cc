// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/hints/recording_name.h"

#include "common/text.h"
#include "io/recording/hints/name_quantities.h"
#include "io/recording/hints/timestamp.h"

#include <algorithm>
#include <regex>

namespace gr::hamnet70::io {
namespace {

/// Also bounds the recursion of std::regex.
constexpr size_t longest_name = 255;

using Spellings = std::initializer_list<std::pair<std::string_view, std::string_view>>;

std::optional<SampleFormat> look_up(std::string_view word, Spellings spellings)
{
    for (const auto& [theirs, ours] : spellings)
        if (word == theirs)
            return parse_sample_format(ours);
    return std::nullopt;
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words)
{
    return std::find(words.begin(), words.end(), word) != words.end();
}

/// inspectrum's and PortaPack's extensions count the bits of I; URH's those of I and Q together.
std::optional<SampleFormat> format_by_extension(const std::string& extension)
{
    if (const auto format = parse_sample_format(extension))
        return format;
    return look_up(extension, { { "c8", "cs8" },
                                { "uc8", "cu8" },
                                { "c16", "cs16" },
                                { "c32", "cs32" },
                                { "sc32", "cs32" },
                                { "coco", "cf32" },
                                { "complex", "cf32" },
                                { "complex16s", "cs8" },
                                { "complex16u", "cu8" },
                                { "complex32s", "cs16" },
                                { "complex32u", "cu16" } });
}

struct Name {
    std::string stem; ///< in lower case, as is the extension
    std::string extension;
};

std::optional<Hints> parse_gqrx(const Name& name)
{
    static const std::regex pattern(R"(gqrx[\W_]+(\d+)[\W_]+(\d+)[\W_]+(\d+)[\W_]+(\d+)[\W_]+fc)");
    std::smatch part;
    if (!std::regex_search(name.stem, part, pattern))
        return std::nullopt;
    return Hints{ "gqrx's name",
                  SampleFormat(),
                  { to_hz(part[4]), to_hz(part[3]) },
                  parse_time(part.format("$1 $2"), "%Y%m%d %H%M%S") };
}

/// Unlike gqrx it has the rate first. Old versions have no time.
std::optional<Hints> parse_sigdigger(const Name& name)
{
    static const std::regex pattern(R"(sigdigger_(?:(\d{8}_\d{6})z_)?(\d+)_(-?\d+)_float32_iq)");
    std::smatch part;
    if (!std::regex_search(name.stem, part, pattern))
        return std::nullopt;
    return Hints{ "SigDigger's name",
                  SampleFormat(),
                  { to_hz(part[2]), to_hz(part[3]) },
                  parse_time(part[1], "%Y%m%d_%H%M%S") };
}

/// DEVICE-DATE_TIME-434_1MHz-2_4MSps-2_4MHz: centre, rate and bandwidth, with _ as the decimal
/// mark. The time and the bandwidth may be missing. URH drops each _000, also from a time.
std::optional<Hints> parse_urh(const Name& name)
{
    static const std::regex pattern(
        R"((?:^|-)(\d+(?:[_.,]\d+)?[kmg]?)hz-(\d+(?:[_.,]\d+)?[kmg]?)sps(-[\d_.,]+[kmg]?hz)?)");
    static const std::regex opening(
        R"((\d{8}_\d{6}|-\d{11}|)"
        R"(sdr|rtl-tcp|hackrf|rad1o|usrp|airspy[ \w]*|bladerf|sdrplay|funcube)$)");
    std::smatch part;
    if (!std::regex_search(name.stem, part, pattern))
        return std::nullopt;
    // With another opening, as in 2026-03-14_434MHz-2MSps, the centre may have begun too early.
    const bool is_renamed = (part[3].matched || name.extension.starts_with("complex")) &&
                            to_hz(part[1]) >= lowest_sure_centre_hz && part.str(1).find('_') != 2;
    if (!is_renamed && !std::regex_search(part.prefix().str(), opening))
        return std::nullopt;
    return Hints{ .origin = "URH's name", .tuning = { to_hz(part[2]), to_hz(part[1]) } };
}

/// The radio decides the sample type. The time is the phone's, in an unknown zone.
std::optional<Hints> parse_rf_analyzer(const Name& name)
{
    static const std::regex pattern(
        R"((?:^|_)(hackrf|rtlsdr|airspy|hydrasdr)_([\d.,]+[kmg]?)hz_([\d.,]+[kmg]?)sps)");
    std::smatch part;
    if (name.extension != "iq" || !std::regex_search(name.stem, part, pattern))
        return std::nullopt;
    return Hints{ "RF Analyzer's name",
                  look_up(part.str(1), { { "hackrf", "cs8" },
                                         { "rtlsdr", "cu8" },
                                         { "airspy", "cs16" },
                                         { "hydrasdr", "cs16" } }),
                  { to_hz(part[3]), to_hz(part[2]) } };
}

/// Old versions call complex samples .f32, .s16 or .i16 and so on, which elsewhere mean real ones.
std::optional<Hints> parse_satdump(const Name& name)
{
    static const std::regex pattern(
        R"((?:(\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d)(?:-(\d{3}))?_|^|_)([1-9]\d{3,})sps_(\d+)hz)");
    std::smatch part;
    if (!std::regex_search(name.stem, part, pattern))
        return std::nullopt;
    Hints hints{ part[1].matched ? "SatDump's name" : "the name",
                 look_up(name.extension, { { "f32", "cf32" },
                                           { "s16", "cs16" },
                                           { "i16", "cs16" },
                                           { "s8", "cs8" },
                                           { "i8", "cs8" },
                                           { "u8", "cu8" } }),
                 { to_hz(part[3]), to_hz(part[4]) },
                 parse_time(part.format("$1.$2") + "0", "%Y-%m-%d_%H-%M-%S") };
    hints.centre_may_be_rate = !part[1].matched;
    return hints;
}

/// NAME-f4.341000e+08-s1.000000e+06-tTIME, in local time.
std::optional<Hints> parse_osmocom_fft(const Name& name)
{
    static const std::regex pattern(R"(-f(\d\.\d+e\+\d\d)-s(\d\.\d+e\+\d\d)(-t\d+|$))");
    std::smatch part;
    if (!std::regex_search(name.stem, part, pattern))
        return std::nullopt;
    return Hints{ .origin = "osmocom_fft's name", .tuning = { to_hz(part[2]), to_hz(part[1]) } };
}

/// As in capture_cs16.raw.
std::optional<SampleFormat> format_by_word(const std::string& stem)
{
    static const std::regex word(R"((?:^|[\W_])(cf32|cs16|cs8|cu8)(?![a-z\d]))");
    std::smatch part;
    if (!std::regex_search(stem, part, word) || std::regex_search(part.suffix().str(), word))
        return std::nullopt;
    return parse_sample_format(part.str(1));
}

/// Only a time that is marked as UTC counts, and SDRangel's, which always is.
std::optional<double> find_utc(const std::string& stem)
{
    static const std::regex marked(
        R"((?:^|\D)(\d{4})-?(\d\d)-?(\d\d)[_t -])"
        R"((\d\d)[-_:]?(\d\d)[-_:]?(\d\d)(?:\.(\d+))?(?:z|_?utc)(?![a-z]))");
    static const std::regex sdrangel(R"((\d{4})-(\d\d)-(\d\d)t(\d\d)_(\d\d)_(\d\d)_(\d{3})$)");
    std::smatch part;
    if (!std::regex_search(stem, part, marked) && !std::regex_search(stem, part, sdrangel))
        return std::nullopt;
    return parse_iso_time(part.format("$1-$2-$3 $4:$5:$6.$7") + "0");
}

Name split_name(const std::string& path)
{
    const std::string whole = to_lower(file_name_of(path)).substr(0, longest_name);
    const std::string extension = extension_of(whole);
    // The dot in "capture_2.4Msps" is no extension's.
    const bool is_decimal = !extension.empty() && extension[0] >= '0' && extension[0] <= '9';
    return is_decimal ? Name{ whole, "" } : Name{ stem_of(whole), extension };
}

} // namespace

Hints parse_recording_name(const std::string& path)
{
    const Name name = split_name(path);
    std::optional<Hints> known;
    for (const auto parse : { parse_gqrx, parse_sigdigger, parse_urh, parse_rf_analyzer,
                              parse_satdump, parse_osmocom_fft })
        if (!known)
            known = parse(name);
    Hints hints = known ? *known : parse_quantities(name.stem, name.extension);
    if (const auto format = format_by_extension(name.extension))
        hints.format = format;
    if (!hints.format)
        hints.format = format_by_word(name.stem);
    if (!hints.format && name.extension == "data" && hints.origin == rtl_433_origin)
        hints.format = parse_sample_format("cu8");
    if (!hints.start_unix_s)
        hints.start_unix_s = find_utc(name.stem);
    return hints;
}

std::string without_compression(const std::string& path)
{
    const bool compressed =
        is_one_of(extension_of(path), { "gz", "gzip", "xz", "zst", "zstd", "bz2", "lz4" });
    return compressed ? stem_of(path) : path;
}

} // namespace gr::hamnet70::io
