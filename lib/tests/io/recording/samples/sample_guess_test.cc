// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/samples/sample_guess.h"

#include <gtest/gtest.h>
#include <random>

namespace gr::hamnet70::io {
namespace {

Bytes noise_as(const SampleFormat& format, float sigma, phy::Sample offset = 0)
{
    std::mt19937 random(1);
    std::normal_distribution<float> normal(0, sigma);
    phy::Samples samples(2048);
    for (phy::Sample& sample : samples)
        sample = offset + phy::Sample{ normal(random), normal(random) };
    return pack_samples(samples, format);
}

TEST(SampleGuess, NoiseAtAnyUsualLevelShowsItsType)
{
    for (const char* name : { "cf32", "cf64", "cs16", "cu16", "cs8", "cu8" })
        for (const float sigma : { 0.005F, 0.02F, 0.1F, 0.25F }) {
            const SampleFormat format = *parse_sample_format(name);
            EXPECT_EQ(guess_sample_format(noise_as(format, sigma, { 0.04F, 0 })), format)
                << name << " at " << sigma;
        }
}

TEST(SampleGuess, ShortsThatUseOneByteAreNoBytes)
{
    const SampleFormat shorts = *parse_sample_format("cs16");
    EXPECT_EQ(guess_sample_format(noise_as(shorts, 0.0002F)), shorts);
    Bytes widened;
    for (const uint8_t byte : noise_as(*parse_sample_format("cs8"), 0.05F))
        widened.insert(widened.end(), { 0, byte });
    EXPECT_EQ(guess_sample_format(widened), shorts);
}

TEST(SampleGuess, AStrongCarrierIsNotTakenForTheOtherSign)
{
    std::mt19937 random(2);
    std::uniform_real_distribution<float> uniform(0, 1);
    for (int trial = 0; trial < 400; trial++) {
        const SampleFormat format = *parse_sample_format(trial % 2 == 0 ? "cs8" : "cu8");
        const float level = 0.5F + 3 * uniform(random) * uniform(random);
        const float step = 3.1F * uniform(random) + 0.01F;
        phy::Samples samples(2048);
        for (size_t i = 0; i < samples.size(); i++)
            samples[i] = std::polar(level, step * static_cast<float>(i)) + 0.01F * uniform(random);
        EXPECT_EQ(guess_sample_format(pack_samples(samples, format)).value_or(format), format)
            << level << " at " << step << " radians a sample";
    }
}

TEST(SampleGuess, ClippingAndPaddingAreNotTakenForTheOtherSign)
{
    for (const char* name : { "cs8", "cu8" }) {
        const SampleFormat format = *parse_sample_format(name);
        for (const float sigma : { 0.5F, 1.0F, 3.0F, 30.0F, 100.0F })
            EXPECT_EQ(guess_sample_format(noise_as(format, sigma)).value_or(format), format)
                << name << " at " << sigma;
        Bytes padded(60000);
        EXPECT_FALSE(guess_sample_format(padded));
        append(padded, noise_as(format, 0.05F));
        EXPECT_EQ(guess_sample_format(padded).value_or(format), format) << name;
    }
}

} // namespace
} // namespace gr::hamnet70::io
