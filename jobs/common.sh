# Sourced by the scripts beside it. Sets root, java, jar, jars and jvm, and defines build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
java=${JAVA_HOME:+$JAVA_HOME/bin/}java

fail() {
  echo "Error: $*" >&2
  exit 1
}

command -v "$java" >/dev/null || fail "Descent needs Java 17 or later, on the PATH or in JAVA_HOME."

# Under the C locale that cron gives, Java cannot name a file with an accent.
case ${LC_ALL:-${LC_CTYPE:-${LANG:-C}}} in C | POSIX) export LC_ALL=C.UTF-8 ;; esac

# A checkout builds its jar; an unpacked archive brings it.
if [ -d "$root/src/main" ]; then jar=$root/target/descent.jar; else jar=$root/descent.jar; fi
spark_home=${SPARK_HOME:-$root/target/spark}
jars=$spark_home/jars
jvm=("@$root/conf/jvm.options" "-Dlog4j2.configurationFile=$root/conf/log4j2.properties")

maven() {
  command -v mvn >/dev/null || fail "The first run needs Maven, to build Descent and to fetch Spark."
  (cd "$root" && mvn --batch-mode --quiet "$@") >"$root/target/build.log" 2>&1 </dev/null || {
    cat "$root/target/build.log" >&2
    fail "The build failed."
  }
}

is_stale() {
  [ -d "$root/src/main" ] &&
    { [ ! -f "$jar" ] || [ -n "$(find "$root/pom.xml" "$root/src/main" -newer "$jar" -print -quit)" ]; }
}

lacks_spark() {
  [ -z "${SPARK_HOME:-}" ] && [ ! -f "$spark_home/RELEASE" ]
}

# Builds what is missing or stale. Two runs that start together take turns.
build() {
  is_stale || lacks_spark || return 0
  mkdir -p "$root/target" || fail "Cannot write to $root/target. Set SPARK_HOME, or use a folder of your own."
  (
    if command -v flock >/dev/null; then flock 9; fi
    if is_stale; then
      echo "Building Descent. The first time, this also fetches Spark." >&2
      maven package -Dmaven.test.skip=true
      touch "$jar"
    elif lacks_spark; then
      echo "Fetching Spark." >&2
      maven dependency:copy-dependencies@spark-jars
    fi
    # This file is how Spark recognises its home.
    if [ -d "$root/target/spark" ]; then touch "$root/target/spark/RELEASE"; fi
  ) 9>"$root/target/build.lock"
}

# Lets Spark start executors from the jars that Maven fetched.
export_spark_home() {
  export SPARK_HOME=$spark_home
  case $(echo "$jars"/scala-library-*) in
    *scala-library-2.12*) export SPARK_SCALA_VERSION=2.12 ;;
    *) export SPARK_SCALA_VERSION=2.13 ;;
  esac
}
