skerry_test(job_test skerry_job)
