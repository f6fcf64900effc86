package dev.descent.input.frame;

import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Dictionary;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.hadoop.util.HadoopStreams;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.SeekableInputStream;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;

/** Reads the metadata in Parquet files that Spark does not expose. */
final class ParquetFooters {
  /** Spark keeps its own types under this key, such as vectors and intervals. */
  static final String SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata";

  /** A longer list of levels would weigh on every task, as a part of the scan's schema. */
  private static final int MAX_ORDERED_LEVELS = 100_000;

  private ParquetFooters() {}

  /** Opens a file without Hadoop's checksum file, whose name cannot have a colon. */
  private record RawFile(FileSystem system, Path path, long getLength) implements InputFile {
    @Override
    public SeekableInputStream newStream() throws IOException {
      return HadoopStreams.wrap(system.open(path));
    }

    @Override
    public String toString() {
      return Storage.show(path.toString());
    }
  }

  private static ParquetFileReader open(Storage storage, Path file) throws IOException {
    FileSystem system = storage.of(file);
    return ParquetFileReader.open(
        new RawFile(system, file, system.getFileStatus(file).getLen()),
        HadoopReadOptions.builder(storage.configuration(), file).build());
  }

  static FileMetaData of(Storage storage, Path file) {
    try (ParquetFileReader reader = open(storage, file)) {
      return reader.getFileMetaData();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static FileSummary summary(Storage storage, Path file) throws IOException {
    try (ParquetFileReader reader = open(storage, file)) {
      FileMetaData footer = reader.getFileMetaData();
      WriterTypes declared = new WriterTypes(footer);
      return new FileSummary(
          footer.getSchema() + footer.getKeyValueMetaData().getOrDefault(SPARK_SCHEMA, ""),
          emptyColumns(reader),
          categories(reader, declared),
          declared.durations);
    }
  }

  private static Set<String> emptyColumns(ParquetFileReader reader) {
    Set<String> empty = new HashSet<>();
    reader.getFileMetaData().getSchema().getFields().forEach(field -> empty.add(field.getName()));
    for (BlockMetaData group : reader.getRowGroups()) {
      for (ColumnChunkMetaData chunk : group.getColumns()) {
        String[] path = chunk.getPath().toArray();
        if (path.length > 1
            || chunk.isEncrypted()
            || chunk.getStatistics().getNumNulls() != chunk.getValueCount()) {
          empty.remove(path[0]);
        }
      }
    }
    return empty;
  }

  private static Map<String, Set<List<String>>> categories(
      ParquetFileReader reader, WriterTypes declared) throws IOException {
    MessageType schema = reader.getFileMetaData().getSchema();
    Map<String, Set<List<String>>> orders = new HashMap<>();
    declared.categories.forEach(name -> orders.put(name, new HashSet<>()));
    List<ColumnDescriptor> ordered =
        schema.getFields().stream()
            .filter(field -> declared.storesOrder(field) && isText(field))
            .map(field -> schema.getColumnDescription(new String[] {field.getName()}))
            .toList();
    for (int group = 0; group < reader.getRowGroups().size() && !ordered.isEmpty(); group++) {
      for (ColumnDescriptor column : ordered) {
        levels(reader, column).ifPresent(orders.get(column.getPath()[0])::add);
      }
      reader.skipNextRowGroup();
    }
    return orders;
  }

  /** Arrow lists numbers in their order of appearance, even those of a categorical. */
  private static boolean isText(Type field) {
    return field.isPrimitive()
        && field.asPrimitiveType().getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.BINARY
        && !(field.getLogicalTypeAnnotation()
            instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation);
  }

  /** Returns the dictionary of a column in the reader's next row group. */
  private static Optional<List<String>> levels(ParquetFileReader reader, ColumnDescriptor column)
      throws IOException {
    DictionaryPage page = reader.getNextDictionaryReader().readDictionaryPage(column);
    if (page == null || page.getDictionarySize() > MAX_ORDERED_LEVELS) {
      return Optional.empty();
    }
    Dictionary levels = page.getEncoding().initDictionary(column, page);
    return Optional.of(
        IntStream.rangeClosed(0, levels.getMaxId())
            .mapToObj(k -> levels.decodeToBinary(k).toStringUsingUTF8())
            .toList());
  }
}
