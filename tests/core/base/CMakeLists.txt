skerry_test(base_test skerry_base)
