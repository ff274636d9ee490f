// SPDX-License-Identifier: GPL-3.0-or-later
// SPDX-License-Identifier: GPL-3.0-or-later
#include <gmock/gmock.h>

/// GoogleTest's own would have ctest say "Passed" where tests were left out.
int main(int argc, char** argv)
{
    constexpr int skipped = 77;
    testing::InitGoogleMock(&argc, argv);
    if (RUN_ALL_TESTS() != 0)
        return 1;
    return testing::UnitTest::GetInstance()->skipped_test_count() > 0 ? skipped : 0;
}
