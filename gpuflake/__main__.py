from gpuflake._cli import main

main()
