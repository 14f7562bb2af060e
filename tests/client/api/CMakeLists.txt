skerry_test(api_test Skerry::skerry)
