skerry_test(cloud_test skerry_cloud)
